"""Small tools that tests in several folders share."""

import json
import sqlite3
from contextlib import closing

import shapely

from reefgis.cli.app import run_command
from reefgis.cli.shared import json_text, result_receiver
from reefgis.study.setup.demo import PROPOSAL

__all__ = ["PROPOSAL", "box_over", "command", "dump", "edit", "refusal", "write_shapes"]


def write_shapes(path, *shapes, **properties):
    features = [
        {"type": "Feature", "properties": properties, "geometry": shapely.geometry.mapping(shape)}
        for shape in shapes
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")
    return path


def box_over(study, reefs="1 = 1"):
    """A box that holds the reefs that match a SQL condition."""
    west, south, east, north = study.sql(f"SELECT geom FROM reefs WHERE {reefs}").total_bounds
    return shapely.box(west - 0.001, south - 0.001, east + 0.001, north + 0.001)


def edit(path, statement, *parameters):
    """Change a GeoPackage behind reefgis's back, as QGIS does."""
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement, parameters)


def dump(path):
    with closing(sqlite3.connect(path)) as connection:
        return list(connection.iterdump())


def command(*arguments):
    """Run a command in this process, and return what its --json would print."""
    results = []
    token = result_receiver.set(results.append)
    try:
        failure = run_command([str(argument) for argument in arguments])
    finally:
        result_receiver.reset(token)
    assert failure is None, failure.message
    return json.loads(json_text(results[-1]))


def refusal(*arguments):
    """The message of a command that must fail as bad input."""
    failure = run_command([str(argument) for argument in arguments])
    assert failure is not None, "the command was accepted"
    assert failure.exit_code == 2, failure.message
    return failure.message
