"""How the layers look. The colours are ColorBrewer's, from its colour-blind safe schemes."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsCentroidFillSymbolLayer,
    QgsFeatureRenderer,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ..wording import DASH

PROPOSED = "#1b1f23"
SOURCE, DESTINATION = "#7b3294", "#008837"
_LOSS_TO_GAIN = (
    *("#a50f26", "#d6604d", "#f4a582", "#fbd5bf"),
    "#d9d9d9",
    *("#bfdcec", "#7db8d7", "#3a87bd", "#17508f"),
)
_LOW_TO_HIGH = ("#f0e68f", "#a1dab4", "#41b6c4", "#2c7fb8", "#253494")
# The same classes for every scenario, so that maps can be compared and a preview holds still.
_CHANGE_STEPS_PCT = (1, 5, 20, 50)
_ENDLESS = 1e30
# Most reefs are specks when the whole area is in view. A dot stands in until outlines can be read.
_DOT_MM = (
    "CASE WHEN @map_scale > 700000 THEN scale_linear(@map_scale, 2e6, 9e6, 2.3, 1.3) ELSE 0 END"
)

Class = tuple[float, float, str, str]


def reef_symbol(colour: str, edge: str = "") -> QgsSymbol:
    edge = edge or QColor(colour).darker(125).name()
    symbol = QgsFillSymbol.createSimple(
        {"color": colour, "outline_color": edge, "outline_width": "0.1"}
    )
    dot = QgsMarkerSymbol.createSimple(
        {"color": colour, "outline_color": edge, "outline_width": "0.1", "size": "0"}
    )
    dot.setDataDefinedSize(QgsProperty.fromExpression(_DOT_MM))
    centre = QgsCentroidFillSymbolLayer()
    centre.setSubSymbol(dot)
    centre.setPointOnAllParts(False)
    symbol.appendSymbolLayer(centre)
    return symbol


def port_symbol(colour: str, size_mm: float = 4.5) -> QgsSymbol:
    look = {"name": "diamond", "size": str(size_mm), "color": colour, "outline_color": PROPOSED}
    return QgsMarkerSymbol.createSimple({**look, "outline_width": "0.3"})


def graded(
    value: str, scale: str, largest: float = 0, symbol: Callable[[str], QgsSymbol] = reef_symbol
) -> QgsFeatureRenderer:
    """Colour by `value`, a column or an expression. The most telling reefs are drawn on top."""
    classes = {
        "change": _change_classes,
        "share": _share_classes,
        "chance": _chance_classes,
        "weight": lambda: _amount_classes(largest, " kg"),
        "amount": lambda: _amount_classes(largest, ""),
        "shift": lambda: _shift_classes(largest),
    }[scale]()
    ranges = [QgsRendererRange(low, high, symbol(c), text) for low, high, c, text in classes[::-1]]
    renderer = QgsGraduatedSymbolRenderer(value, ranges)
    order = QgsFeatureRequest.OrderByClause(f"abs({value})", True, True)
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([order]))
    renderer.setOrderByEnabled(True)
    return renderer


def largest(layer: QgsVectorLayer, column: str) -> float:
    """The greatest size of a value, whatever its sign."""
    ends = layer.minimumAndMaximumValue(layer.fields().lookupField(column))
    return max((abs(end) for end in ends if isinstance(end, (int, float))), default=0)


def _change_classes() -> list[Class]:
    return _diverging(_CHANGE_STEPS_PCT, "%")


def _shift_classes(largest: float) -> list[Class]:
    top = _round_down(largest)
    return _diverging([top / 50, top / 20, top / 5, top / 2], "")


def _diverging(steps: Sequence[float], unit: str) -> list[Class]:
    sizes = [f"{low:g}{DASH}{high:g}{unit}" for low, high in zip(steps, steps[1:])]
    sizes.append(f"over {steps[-1]:g}{unit}")
    texts = [f"Down {size}" for size in sizes[::-1]] + [f"Within {steps[0]:g}{unit}"]
    texts += [f"Up {size}" for size in sizes]
    edges = [-_ENDLESS, *(-step for step in steps[::-1]), *steps, _ENDLESS]
    return list(zip(edges, edges[1:], _LOSS_TO_GAIN, texts))


def _share_classes() -> list[Class]:
    edges = (0, 0.2, 0.4, 0.6, 0.8, _ENDLESS)
    texts = ["Under 20%", *(f"{low}{DASH}{low + 20}%" for low in (20, 40, 60)), "Over 80%"]
    return list(zip(edges, edges[1:], _LOW_TO_HIGH, texts))


def _chance_classes() -> list[Class]:
    edges = (0, 0.05, 0.33, 0.67, 0.95, 1)
    texts = ["Under 5%", f"5{DASH}33%", f"33{DASH}67%", f"67{DASH}95%", "Over 95%"]
    return list(zip(edges, edges[1:], _LOSS_TO_GAIN[::2], texts))


def _amount_classes(largest: float, unit: str) -> list[Class]:
    top = _round_down(largest / 2)
    steps = [top / 50, top / 10, top / 2.5, top]
    texts = [f"{low:,g}{DASH}{high:,g}{unit}" for low, high in zip(steps, steps[1:])]
    edges = [0, *steps, _ENDLESS]
    texts = [f"Under {steps[0]:,g}{unit}", *texts, f"Over {top:,.10g}{unit}"]
    return list(zip(edges, edges[1:], _LOW_TO_HIGH, texts))


def _round_down(value: float) -> float:
    if value <= 0:
        return 1
    power = 10.0 ** math.floor(math.log10(value))
    return power * (5 if value >= 5 * power else 1)


def dress_reefs(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(reef_symbol("#f4f6f7", "#8d9aa1")))
    # As obstacles to labels, reefs push the ports' names to the land side.
    settings = QgsPalLayerSettings()
    settings.drawLabels = False
    settings.obstacleSettings().setIsObstacle(True)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def highlighted_reefs() -> QgsFeatureRenderer:
    return QgsSingleSymbolRenderer(reef_symbol("#ffd92f", PROPOSED))


def dress_land(layer: QgsVectorLayer) -> None:
    layer.setRenderer(_filled("#efeadd", "#c9c2ae", 0.15))


def standing_zones() -> QgsFeatureRenderer:
    return _filled("90,170,110,48", "70,140,90,140", 0.15)


def proposed_zones() -> QgsFeatureRenderer:
    renderer = _filled("0,0,0,0", PROPOSED, 0.4)
    width = QgsProperty.fromExpression("scale_linear(@map_scale, 2e6, 7e6, 0.4, 0.15)")
    outline = renderer.symbol().symbolLayer(0)
    outline.setDataDefinedProperty(QgsSymbolLayer.Property.PropertyStrokeWidth, width)
    return renderer


def sketch() -> QgsFeatureRenderer:
    renderer = _filled("0,0,0,0", PROPOSED, 0.5)
    corners = QgsMarkerLineSymbolLayer.create({"placement": "vertex", "rotate": "0"})
    handle = {"name": "square", "size": "2.2", "color": "white", "outline_color": PROPOSED}
    corners.setSubSymbol(QgsMarkerSymbol.createSimple(handle))
    renderer.symbol().appendSymbolLayer(corners)
    return renderer


def dress_ports(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(port_symbol(PROPOSED, 2.2)))
    add_labels(layer, '"name"')


def thin_lines() -> QgsFeatureRenderer:
    return QgsSingleSymbolRenderer(
        QgsLineSymbol.createSimple({"color": "60,60,60,130", "width": "0.25"})
    )


def links() -> QgsFeatureRenderer:
    categories = []
    for role, colour, text, side in (
        ("source", SOURCE, "Larvae come from", "0.4"),
        ("destination", DESTINATION, "Larvae go to", "-0.4"),
    ):
        symbol = QgsLineSymbol.createSimple(
            {"color": colour, "width": "0.6", "offset": side, "capstyle": "round"}
        )
        categories.append(QgsRendererCategory(role, symbol, text))
    return QgsCategorizedSymbolRenderer("role", categories)


def picked_reef() -> QgsFeatureRenderer:
    ring = {"color": "0,0,0,0", "outline_color": PROPOSED, "outline_width": "0.6", "size": "5"}
    return QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(ring))


def add_labels(layer: QgsVectorLayer, expression: str) -> None:
    look = QgsTextFormat()
    look.setSize(8.5)
    look.setColor(QColor(PROPOSED))
    look.buffer().setEnabled(True)
    look.buffer().setSize(0.8)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression, settings.dist = expression, True, 2
    settings.setFormat(look)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def _filled(colour: str, edge: str, edge_mm: float) -> QgsSingleSymbolRenderer:
    look = {"color": colour, "outline_color": edge, "outline_width": str(edge_mm)}
    return QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(look))
