# These need QGIS's own Python. test_in_qgis.py runs them there.
collect_ignore = ["in_qgis"]
