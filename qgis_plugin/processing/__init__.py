"""The Processing provider: the same work as the panel, for models, batches and qgis_process."""
