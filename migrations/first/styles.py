"""Default styles, which QGIS applies to a layer as it loads, with no plugin."""

from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from sqlalchemy import Connection, text


class Rule(NamedTuple):
    label: str
    only: str  # a QGIS expression; empty for every feature
    colour: str
    on_top: bool = False


class Style(NamedTuple):
    shape: str  # reef, area, line or marker
    rules: list[Rule]
    heading: str = ""
    only: str = ""


# ColorBrewer's RdBu and YlGnBu (Cynthia Brewer), which colour-blind readers can tell apart.
# The middle is grey, as white specks would vanish.
DIVERGING = ("#b2182b", "#d6604d", "#f4a582", "#cccccc", "#92c5de", "#4393c3", "#2166ac")
SEQUENTIAL = ("#c7e9b4", "#7fcdbb", "#41b6c4", "#2c7fb8", "#253494")
PER_CENT = (-25, -10, -2, 2, 10, 25)
FIFTHS = (20, 40, 60, 80)


def classes(value: str, breaks: tuple[int, ...], unit: str) -> list[Rule]:
    diverging = breaks[0] < 0
    words = [f"{edge:+}" if diverging else str(edge) for edge in breaks]
    labels = [f"below {words[0]}", *map(" to ".join, pairwise(words)), f"above {words[-1]}"]
    tests = [
        f"{value} < {breaks[0]}",
        *(f"{value} >= {low} AND {value} < {high}" for low, high in pairwise(breaks)),
        f"{value} >= {breaks[-1]}",
    ]
    colours = DIVERGING if diverging else SEQUENTIAL
    rules = [
        Rule(label + unit, test, colour, on_top=colour != DIVERGING[3])
        for label, test, colour in zip(labels, tests, colours, strict=True)
    ]
    return [*rules, Rule("no value", f"{value} IS NULL", "#e8e8e8")]


def plain(shape: str, colour: str) -> Style:
    return Style(shape, [Rule("", "", colour)])


def relative(column: str) -> list[Rule]:
    return classes(f"100 * {column} / maximum({column})", FIFTHS, "% of the highest")


# A view holds every scenario and species, which would be drawn over each other. These pick one
# of each from whatever the layer's own filter has left.
NEWEST = "run_id = maximum(run_id)"
ONE_SPECIES = "species = maximum(species)"
ONE_RESULT = f"{NEWEST} AND {ONE_SPECIES}"
CHANGED = "run_id = coalesce(maximum(run_id, filter:=spawning_change_pct != 0), maximum(run_id))"
NEWEST_PLAN = "plan_id = maximum(plan_id)"
STOCK = classes("100 * available_share", FIFTHS, "%")
STYLES = {
    "reefs": plain("reef", "#1b9e9e"),
    "land": plain("area", "#d9cfb4"),
    "regions": plain("area", "#d0d0d0"),
    "grounds": plain("area", "#e6ab02"),
    "zones": plain("area", "#33a02c"),
    "ports": plain("marker", "#333333"),
    "reef_links": plain("line", "#2c7fb8"),
    "plan_zones": Style("area", [Rule("zone", "", "#33a02c")], "Newest plan", NEWEST_PLAN),
    "plan_reefs": Style(
        "reef", classes("100 * closed_share", FIFTHS, "%"), "Closed, newest plan", NEWEST_PLAN
    ),
    "reef_results": Style("reef", STOCK, "Legal-sized stock, of unfished", ONE_RESULT),
    "reef_years": Style("reef", STOCK, "Legal-sized stock, of unfished", ONE_RESULT),
    "reef_changes": Style(
        "reef",
        classes("spawning_change_pct", PER_CENT, "%"),
        "Change in spawning stock",
        f"{CHANGED} AND {ONE_SPECIES}",
    ),
    "fleet_ports": Style(
        "marker", classes("catch_change_pct", PER_CENT, "%"), "Change in catch", ONE_RESULT
    ),
    "port_effort": Style(
        "reef",
        classes("line_days_change", (-50, -10, -1, 1, 10, 50), " line-days"),
        "Change in effort",
        NEWEST,
    ),
    "sample_trips": Style("line", [Rule("trip", "", "#7570b3")], "Newest run", NEWEST),
    "reef_connectivity": Style(
        "reef",
        relative("as_source"),
        "Strength as a source",
        f"kind = maximum(kind) AND {ONE_SPECIES}",
    ),
    "quota_regions": Style("area", relative("quota"), "Quota"),
}

# As QGIS makes the table on each database.
CREATE_TABLE = """
    CREATE TABLE IF NOT EXISTS {table} (
        id {key}, f_table_catalog {text}, f_table_schema {text}, f_table_name {text},
        f_geometry_column {text}, styleName {text}, styleQML {xml}, styleSLD {xml},
        useAsDefault BOOLEAN, description TEXT, owner {text}, ui {xml}, update_time {time}
    )"""
INSERT = """
    INSERT INTO {table} (f_table_catalog, f_table_schema, f_table_name, f_geometry_column,
        styleName, styleQML, useAsDefault, description, owner)
    VALUES ({place}, :layer, 'geom', :layer, {qml}, TRUE, 'The default style', 'reefgis')"""
MAY_SHARE_STYLES = """
    SELECT CASE WHEN to_regclass('public.layer_styles') IS NULL
        THEN has_schema_privilege('public', 'CREATE')
        ELSE has_table_privilege('public.layer_styles', 'SELECT')
            AND has_table_privilege('public.layer_styles', 'INSERT')
            AND has_table_privilege('public.layer_styles', 'DELETE')
            AND has_sequence_privilege(pg_get_serial_sequence('public.layer_styles', 'id'), 'USAGE')
        END"""


def create(connection: Connection) -> None:
    run = connection.exec_driver_sql
    if connection.dialect.name == "postgresql":
        # QGIS looks in one table for the whole database, which not every role may write to.
        if not run(MAY_SHARE_STYLES).scalar():
            return
        table = "public.layer_styles"
        if not run(f"SELECT to_regclass('{table}')").scalar():
            run("SELECT pg_advisory_xact_lock(hashtext('layer_styles'))")  # two first studies
            types = {"key": "SERIAL PRIMARY KEY", "text": "VARCHAR", "xml": "XML"}
            run(CREATE_TABLE.format(table=table, time="TIMESTAMP DEFAULT now()", **types))
            run(f"GRANT SELECT ON {table} TO PUBLIC")
        run(f"DELETE FROM {table} WHERE f_table_schema = current_schema() AND owner = 'reefgis'")
        place, qml = "current_database(), current_schema()", "CAST(:qml AS xml)"
    else:
        table, place, qml = "layer_styles", "'', ''", ":qml"
        types = {"key": "INTEGER PRIMARY KEY AUTOINCREMENT", "text": "TEXT", "xml": "TEXT"}
        run(CREATE_TABLE.format(table=table, time="DATETIME", **types))
        run(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id)"
            " VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"
        )
    rows = [{"layer": layer, "qml": as_qml(layer, style)} for layer, style in STYLES.items()]
    connection.execute(text(INSERT.format(table=table, place=place, qml=qml)), rows)


def as_qml(layer: str, style: Style) -> str:
    root = Element("qgis", version="3.22.0", styleCategories="Symbology|Temporal")
    if layer == "reef_years":
        dates = {"startField": "start_date", "endField": "end_date"}
        SubElement(root, "temporal", dates, enabled="1", mode="2")
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer")
    parent = SubElement(renderer, "rules", key="all")
    if style.heading:
        hint = " (newest run, one species; filter to choose)" if "species" in style.only else ""
        parent = SubElement(parent, "rule", key="shown", label=style.heading + hint)
        parent.set("filter", style.only)
    symbols = SubElement(renderer, "symbols")
    for number, rule in enumerate(style.rules):
        name = str(number)
        SubElement(parent, "rule", key=name, symbol=name, label=rule.label, filter=rule.only)
        add_symbol(symbols, name, style.shape, rule)
    return tostring(root, encoding="unicode")


def add_symbol(symbols: Element, name: str, shape: str, rule: Rule) -> None:
    colour = ",".join(map(str, bytes.fromhex(rule.colour[1:])))
    kind, drawing, options = {
        # Most reefs are under a pixel wide on a map of a whole coast; their outline still shows.
        "reef": ("fill", "SimpleFill", {"outline_color": colour, "outline_width": "0.7"}),
        "area": ("fill", "SimpleFill", {"outline_color": colour, "color": f"{colour},110"}),
        "line": ("line", "SimpleLine", {"line_color": f"{colour},160", "line_width": "0.3"}),
        "marker": ("marker", "SimpleMarker", {"outline_color": "255,255,255", "size": "3.5"}),
    }[shape]
    symbol = SubElement(symbols, "symbol", name=name, type=kind, alpha="1")
    layer = SubElement(symbol, "layer", {"class": drawing, "pass": str(int(rule.on_top))})
    values = SubElement(layer, "Option", type="Map")
    for option, value in ({"color": colour, "joinstyle": "round"} | options).items():
        SubElement(values, "Option", name=option, value=value, type="QString")
