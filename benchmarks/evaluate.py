"""Whole commands on the real Reef, each in a process of its own, as a user runs them."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmarks.figures import Figure
from benchmarks.studies import GBR_DATA, PROPOSAL, real_study

REEFGIS = [sys.executable, "-m", "reefgis"]
_TIMER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True)
class Usage:
    wall_s: float
    peak_gb: float


def process(*line: object, **variables: str) -> Usage:
    """Run a command under a small parent, since a child starts with its parent's peak memory."""
    timer = [sys.executable, "-c", _TIMER, *map(str, line)]
    wall_s, peak = subprocess.check_output(timer, env={**os.environ, **variables}).split()
    return Usage(float(wall_s), int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e9)


def median_s(*line: object) -> float:
    return statistics.median(process(*line).wall_s for _ in range(5))


def first_use() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        init = ["init", Path(folder, "gbr.gpkg"), "--from", "gbr", "--data", GBR_DATA]
        cold = process(*REEFGIS, *init, NUMBA_CACHE_DIR=str(Path(folder, "compiled")))
        yield Figure("First `init`, with compiling", cold.wall_s, "s", at_most=90)


def everyday(study: Path) -> Iterator[Figure]:
    python_s = median_s(sys.executable, "-c", "pass")
    for name, line in (("--help", ["--help"]), ("sql", ["sql", study, "SELECT 1"])):
        wall_s = median_s(*REEFGIS, *line)
        yield Figure(f"`reefgis {name}`", wall_s, "s", at_most=0.7)
        yield Figure("... over starting Python alone", wall_s / python_s, "times")
    evaluate = [*REEFGIS, "evaluate", study, PROPOSAL, "--name"]
    yield Figure("`evaluate`, with the baseline to run too", process(*evaluate, "a").wall_s, "s")
    wall_s = statistics.median(process(*evaluate, name).wall_s for name in "bcd")
    yield Figure("`evaluate`, caches warm", wall_s, "s", at_most=6)


def previews(study: Path) -> Iterator[Figure]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*REEFGIS, "serve"], text=True, bufsize=1, **pipes) as engine:  # type: ignore[call-overload]
        timings = []
        for north in (-19.0, -19.1, -19.2, -19.3, -19.4, -19.5):
            drawn = study.with_name("drawn.geojson")
            ring = [[148, -21], [152, -21], [152, north], [148, north], [148, -21]]
            drawn.write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}), "utf-8")
            start = time.perf_counter()
            print(json.dumps({"args": ["preview", str(study), str(drawn)]}), file=engine.stdin)
            while (event := json.loads(engine.stdout.readline()))["event"] != "result":
                if event["event"] == "error":
                    raise RuntimeError(event["message"])
            timings.append(time.perf_counter() - start)
    yield Figure("`preview` in the resident engine", statistics.median(timings[1:]), "s")


def replicates(study: Path) -> Iterator[Figure]:
    run = [*REEFGIS, "run", study, "baseline", "--force", "--replicates"]
    first = process(*run, 100)
    yield Figure("`run`, 100 replicates, with their 10 histories to make", first.wall_s, "s")
    hundred, many = process(*run, 100), process(*run, 400)
    yield Figure("`run`, 100 replicates", hundred.wall_s, "s")
    yield Figure("... its peak memory", max(first.peak_gb, hundred.peak_gb), "GB", at_most=2)
    yield Figure("... and with 400 replicates", many.peak_gb, "GB", at_most=2)


def strategies() -> Iterator[Figure]:
    with real_study("gbr-2008") as study:
        usage = process(*REEFGIS, "run", study, "--all", "--replicates", 100)
    yield Figure("The 18 strategies of 2008, 100 replicates", usage.wall_s, "s", at_most=240)
    yield Figure("... their peak memory", usage.peak_gb, "GB", at_most=2)


def measure() -> list[Figure]:
    with real_study() as study:
        return [*first_use(), *everyday(study), *previews(study), *replicates(study), *strategies()]
