"""The QGIS plugin. It imports only QGIS and the standard library, and runs the engine apart."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import ReefgisPlugin

    return ReefgisPlugin(iface)
