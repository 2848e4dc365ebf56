"""Reads KML placemarks with all their attributes.

Of GDAL's two KML drivers, one drops attributes and the other is not in every build. Neither
reads the table that ArcGIS writes into a placemark's description.
"""

import html
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from numpy.typing import NDArray

from reefgis.errors import InputError
from reefgis.inputs import limits
from reefgis.inputs.text import decode, tidy

Placemark = tuple[dict[str, str], shapely.Geometry | None]
_CELL = r"<t[dh]\b[^<>]*>((?:[^<]|</?[bi]>)*)</t[dh]>\s*"
_TWO_CELL_ROW = re.compile(rf"<tr\b[^<>]*>\s*{_CELL}{_CELL}</tr>", re.IGNORECASE)


def read_kml(file: Path, source: str, encoding: str | None) -> dict[str, list[Placemark]]:
    """The placemarks in each folder. Links to other files are not followed."""
    data = limits.read_bytes(limits.check_file(file, limits.MAX_TEXT_BYTES))
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", data)
    text, _ = decode(data, source, encoding or (declared[1].decode() if declared else None))
    if "<!ENTITY" in text:
        raise InputError(f"{source} defines XML entities, which KML has no use for. Remove them.")
    folders: dict[str, list[Placemark]] = {}
    try:
        root = ElementTree.fromstring(_with_xsi(text.lstrip()))
        for folder, placemark in _placemarks(root, file.stem):
            folders.setdefault(folder, []).append((_attributes(placemark), _shape(placemark)))
    except (ElementTree.ParseError, ValueError, RecursionError) as error:
        raise InputError(f"{source} is not valid KML: {error}. Export it again.") from None
    if not folders and root.find(".//{*}NetworkLink") is not None:
        raise InputError(
            f"{source} only links to other files, which reefgis does not follow. Open it in "
            "Google Earth and save the places themselves."
        )
    return folders


def _with_xsi(text: str) -> str:
    """ArcGIS uses this prefix without declaring it."""
    if "xmlns:xsi" in text[:2000]:
        return text
    return text.replace("<kml", '<kml xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"', 1)


def _placemarks(container: Element, folder: str) -> Iterator[tuple[str, Element]]:
    folder = tidy(container.findtext("{*}name") or "").strip() or folder
    for child in container:
        tag = child.tag.rpartition("}")[2]
        if tag == "Placemark":
            yield folder, child
        elif tag in ("Document", "Folder"):
            yield from _placemarks(child, folder)


def _attributes(placemark: Element) -> dict[str, str]:
    values = {"Name": placemark.findtext("{*}name") or ""}
    description = placemark.findtext("{*}description") or ""
    pairs = [
        (_plain(name).rstrip(":"), _plain(value))
        for name, value in _TWO_CELL_ROW.findall(description)
    ]
    if not pairs:
        values["description"] = description
    pairs += [(d.get("name", ""), d.text or "") for d in placemark.iterfind(".//{*}SimpleData")]
    pairs += [
        (d.get("name", ""), d.findtext("{*}value") or "") for d in placemark.iterfind(".//{*}Data")
    ]
    for name, value in pairs:
        values["Name" if name.lower() == "name" else name] = "" if value == "<Null>" else value
    return values


def _plain(markup: str) -> str:
    return html.unescape(re.sub("</?[bi]>", "", markup, flags=re.IGNORECASE)).strip()


def _shape(placemark: Element) -> shapely.Geometry | None:
    parts: list[shapely.Geometry] = []
    for polygon in placemark.iterfind(".//{*}Polygon"):
        outer = _coordinates(polygon.find("{*}outerBoundaryIs//{*}coordinates"))
        holes = map(_coordinates, polygon.iterfind("{*}innerBoundaryIs//{*}coordinates"))
        if len(outer) >= 3:
            parts.append(shapely.Polygon(outer, [hole for hole in holes if len(hole) >= 3]))
    for line in map(_coordinates, placemark.iterfind(".//{*}LineString/{*}coordinates")):
        parts += [shapely.LineString(line)] if len(line) >= 2 else []
    for point in map(_coordinates, placemark.iterfind(".//{*}Point/{*}coordinates")):
        parts += [shapely.Point(point[0])] if len(point) else []
    if len(parts) <= 1:
        return parts[0] if parts else None
    all_polygons = all(isinstance(part, shapely.Polygon) for part in parts)
    return shapely.MultiPolygon(parts) if all_polygons else shapely.GeometryCollection(parts)


def _coordinates(element: Element | None) -> NDArray[np.float64]:
    text = (element.text or "") if element is not None else ""
    if ", " in text or " ," in text:
        text = re.sub(r" *, *", ",", text)
    return np.array([point.split(",")[:2] for point in text.split()], float).reshape(-1, 2)
