"""Running, comparing and reporting a study's scenarios."""

from __future__ import annotations

from ..base import EngineAlgorithm
from ..options import Number, Study, Switch, Text

SECTION = "Scenarios"
SEED = Number("SEED", "Random seed", "--seed", whole=True, advanced=True)


class Run(EngineAlgorithm):
    key = "run"
    title = "Run scenarios"
    section = SECTION
    help = "Simulates scenarios and stores their results. Those already up to date are skipped."
    command = ("run",)
    options = (
        Study(),
        Text("SCENARIOS", "Scenarios", several=True, help="One name a line. Empty means all."),
        Number("REPLICATES", "Replicates", "--replicates", whole=True, minimum=1),
        Switch("DETERMINISTIC", "One quick run, without chance", "--deterministic"),
        SEED,
    )
