"""Runs in QGIS's Python: looks at a study's layers with no plugin, edits them, and reports."""

import json
import os
import subprocess
import sys

from qgis.core import (
    QgsApplication,
    QgsDataSourceUri,
    QgsExpression,
    QgsFeatureRequest,
    QgsField,
    QgsGeometry,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerUtils,
)
from qgis.PyQt.QtCore import QSize, QVariant

REQUEST = json.loads(sys.argv[1])


def load(name, key="ogc_fid"):
    if "schema" in REQUEST:
        uri = QgsDataSourceUri()
        uri.setDatabase(os.environ["PGDATABASE"])
        uri.setDataSource(REQUEST["schema"], name, "geom", "", key)
        layer = QgsVectorLayer(uri.uri(), name, "postgres")
    else:
        layer = QgsVectorLayer(f"{REQUEST['path']}|layername={name}", name, "ogr")
    assert layer.isValid(), name
    layer.loadDefaultStyle()  # as the application does on adding a layer
    QgsProject.instance().addMapLayer(layer)
    return layer


def colours_drawn(layer):
    """At a scale where a reef is far smaller than a pixel."""
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setOutputSize(QSize(120, 120))
    settings.setFlag(QgsMapSettings.Flag.Antialiasing, False)
    settings.setExtent(layer.extent().buffered(2))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    seen = {image.pixelColor(x, y).name() for x in range(120) for y in range(120)}
    return sorted(seen - {"#ffffff"})


def describe(name):
    layer = load(name)
    features = list(layer.getFeatures())
    by_id = [next(layer.getFeatures(QgsFeatureRequest(one.id()))) for one in features]
    return {
        "count": layer.featureCount(),
        "ids": len({feature.id() for feature in features}),
        "found_by_id": [one.attributes() for one in by_id] == [f.attributes() for f in features],
        "types": {field.name(): QVariant.typeToName(field.type()) for field in layer.fields()},
        "renderer": layer.renderer().type(),
        "temporal": layer.temporalProperties().isActive(),
        "colours": colours_drawn(layer),
    }


def filtered():
    layer = load("reef_changes")
    layer.setSubsetString("scenario = " + QgsExpression.quotedString(REQUEST["scenario"]))
    return layer.featureCount()


def edit_zones():
    """Index the layer, then edit it while reefgis writes and a result layer is half read."""
    zones = load("zones", "fid")
    zones.dataProvider().createSpatialIndex()
    assert zones.startEditing()
    no_limit = -1 if "schema" in REQUEST else 0
    assert zones.addAttribute(QgsField("my note", QVariant.String, "text", no_limit))
    shape = QgsGeometry.fromWkt("MULTIPOLYGON (((178 -18, 179 -18, 179 -17, 178 -18)))")
    zone = QgsVectorLayerUtils.createFeature(zones, shape)
    zone["plan_id"], zone["my note"] = 2, "drawn"
    assert zones.addFeature(zone)
    reading = load("reef_years").getFeatures()
    next(reading)
    subprocess.run(REQUEST["writer"], check=True, stdout=subprocess.DEVNULL)
    reading.close()
    assert zones.commitChanges(), zones.commitErrors()


application = QgsApplication([], False, os.environ["QGIS_CUSTOM_CONFIG_PATH"])
application.initQgis()
report = {"layers": {name: describe(name) for name in REQUEST["layers"]}, "filtered": filtered()}
edit_zones()
QgsProject.instance().clear()
print(json.dumps(report))
application.exitQgis()
