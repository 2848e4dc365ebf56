"""The column type for shapes, and the two ways in which the databases wrap WKB.

A statement takes a shapely shape or WKB, and gives WKB back. Shapely is imported only when a
shape is met, so that `reefgis sql` starts quickly.
"""

import re
import struct
from collections.abc import Callable, Sequence
from typing import Any

from sqlalchemy import Dialect
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement
from sqlalchemy.types import UserDefinedType

WGS84 = 4326
SHAPE_KINDS = re.compile(r"((MULTI)?(POINT|LINESTRING|POLYGON)|GEOMETRY(COLLECTION)?)Z?M?")
Bounds = tuple[float, float, float, float]  # west, south, east, north

_HEADER = struct.Struct("<2sBBi")  # "GP", version, flags, SRID
_LITTLE_ENDIAN, _HAS_XY_ENVELOPE, _EMPTY = 0b1, 0b10, 0b10000
_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)
_EWKB_HAS_SRID = 0x20000000


class Wkb(bytes):
    """A shape in the answer to a user's query, as opposed to any other bytes."""


class Geometry(UserDefinedType[Any]):
    """A column of shapes of one `kind`, such as "POINT"."""

    cache_ok = True

    def __init__(self, kind: str = "GEOMETRY", srid: int = WGS84) -> None:
        self.kind = kind
        self.srid = srid

    @property
    def python_type(self) -> type:
        return Wkb

    def stored(self, shapes: Sequence[Any], dialect: Dialect) -> list[Any]:
        """The values that the database holds for shapely shapes or WKB."""
        import shapely

        if not len(shapes):
            return []
        shapes = [self._fitted(shape) for shape in shapes]
        dimensions = 4 if self.kind.endswith(("Z", "M")) else 2
        all_wkb = shapely.to_wkb(shapes, output_dimension=dimensions, byte_order=1, flavor="iso")
        if dialect.name == "postgresql":
            return [wkb and _postgis_bytes(wkb, self.srid) for wkb in all_wkb]
        all_bounds = shapely.bounds(shapes).tolist()
        return [
            wkb and _geopackage_blob(wkb, self.srid, bounds)
            for wkb, bounds in zip(all_wkb, all_bounds, strict=True)
        ]

    def _fitted(self, shape: Any) -> Any:
        """A single part becomes a multi-part where the column asks for one."""
        import shapely

        if isinstance(shape, bytes):
            shape = shapely.from_wkb(shape, on_invalid="fix")
        elif not isinstance(shape, shapely.Geometry) or shape.is_empty:
            return None  # GDAL 3.6's validator rejects every empty shape
        if shape is not None and self.kind.startswith(f"MULTI{shape.geom_type.upper()}"):
            return getattr(shapely, f"Multi{shape.geom_type}")([] if shape.is_empty else [shape])
        return shape

    def bind_processor(self, dialect: Dialect) -> Callable[[Any], Any]:
        return lambda shape: self.stored([shape], dialect)[0]

    def column_expression(self, column: Any) -> Any:
        return _AsBinary(column)

    def result_processor(self, dialect: Dialect, coltype: object) -> Callable[[Any], Any] | None:
        return None if dialect.name == "postgresql" else lambda blob: blob and wkb_of(blob)


class _AsBinary(FunctionElement[Any]):
    type = Geometry()
    inherit_cache = True


@compiles(_AsBinary)
def _as_stored(element: _AsBinary, compiler: Any, **options: Any) -> str:
    return compiler.process(element.clauses, **options)


@compiles(_AsBinary, "postgresql")
def _as_wkb(element: _AsBinary, compiler: Any, **options: Any) -> str:
    return f"ST_AsBinary({compiler.process(element.clauses, **options)}, 'NDR')"


@compiles(Geometry)
def _geopackage_type(column_type: Geometry, compiler: Any, **options: Any) -> str:
    return column_type.kind.rstrip("ZM")


@compiles(Geometry, "postgresql")
def _postgis_type(column_type: Geometry, compiler: Any, **options: Any) -> str:
    return f"geometry({column_type.kind}, {column_type.srid})"


def _postgis_bytes(wkb: bytes, srid: int) -> bytes:
    (kind,) = struct.unpack_from("<I", wkb, 1)
    return struct.pack("<BIi", 1, kind | _EWKB_HAS_SRID, srid) + wkb[5:]


def _geopackage_blob(wkb: bytes, srid: int, bounds: Bounds) -> bytes:
    # Laid out as GDAL does it, so that a shape that QGIS saves again has not changed.
    west, south, east, north = bounds
    if west != west:
        return _HEADER.pack(b"GP", 0, _LITTLE_ENDIAN | _EMPTY, srid) + wkb
    if wkb[1:5] == b"\1\0\0\0":  # a point is its own envelope
        return _HEADER.pack(b"GP", 0, _LITTLE_ENDIAN, srid) + wkb
    header = _HEADER.pack(b"GP", 0, _LITTLE_ENDIAN | _HAS_XY_ENVELOPE, srid)
    return header + struct.pack("<4d", west, east, south, north) + wkb


def is_geopackage_blob(value: object) -> bool:
    return isinstance(value, bytes) and len(value) > _HEADER.size and value[:3] == b"GP\0"


def wkb_of(blob: bytes) -> bytes:
    """The WKB in a GeoPackage geometry."""
    return blob[_HEADER.size + _envelope_bytes(blob) :] if is_geopackage_blob(blob) else blob


def bounds_of(blob: Any) -> Bounds | None:
    """The bounds of a GeoPackage geometry, or None if it is empty or missing."""
    if not is_geopackage_blob(blob) or blob[3] & _EMPTY:
        return None
    if _envelope_bytes(blob):
        order = "<" if blob[3] & _LITTLE_ENDIAN else ">"
        west, east, south, north = struct.unpack_from(f"{order}4d", blob, _HEADER.size)
        return west, south, east, north
    import shapely

    shape = shapely.from_wkb(wkb_of(blob), on_invalid="ignore")
    return None if shape is None or shape.is_empty else shape.bounds


def _envelope_bytes(blob: bytes) -> int:
    return _ENVELOPE_BYTES[blob[3] >> 1 & 0b111]
