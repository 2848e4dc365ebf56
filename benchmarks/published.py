"""Sets a study's indicators beside tables 6.1 and 6.2 of Little et al. 2008.

The report's logbooks and two of its three zoning plans are not public. So `sb_closed` and
`big_fish` are compared as they are, and the rest as ratios to each side's own baseline.
"""

from pathlib import Path

import pandas as pd

BASELINE = "1.0 2004"
COMPARED = ["sb_closed", "ab_open", "tb_open", "harvest", "cpue"]
SPECIES = ["trout", "emperor"]
_AS_RATIOS = COMPARED[1:]

# Mean absolute differences from table 6.2 that reference implementations of the model reach
# without noise, in the order of COMPARED.
REFERENCE_DIFFERENCES = {
    "by-port": {
        "trout": [0.033, 0.064, 0.035, 0.079, 0.080],
        "emperor": [0.016, 0.028, 0.012, 0.043, 0.045],
    },
    "ranked": {
        "trout": [0.028, 0.076, 0.045, 0.084, 0.084],
        "emperor": [0.019, 0.040, 0.021, 0.069, 0.083],
    },
}


def published(rule: str) -> pd.DataFrame:
    """Indexed by species and strategy: table 6.1 for vessels, and 6.2 for the other rules."""
    table = pd.read_csv(Path(__file__).with_name("strategies_published.csv"), encoding="utf-8")
    table = table[table.effort_model == ("vessels" if rule == "vessels" else "allocation")]
    return _against_baseline(table.drop(columns="effort_model").set_index(["species", "strategy"]))


def simulated(study, rule: str) -> pd.DataFrame:
    """The same rows and columns, from a `gbr-2008` study whose strategies have been run."""
    means = study.sql("SELECT species, scenario AS strategy, indicator, mean FROM indicators")
    table = means.pivot(index=["species", "strategy"], columns="indicator", values="mean")
    return _against_baseline(table.astype(float)).reindex_like(published(rule))


def mean_differences(ours: pd.DataFrame, rule: str) -> pd.DataFrame:
    """By species and indicator, over the 17 strategies. A missing result leaves a gap."""
    differences = (ours - published(rule))[COMPARED].abs()
    return pd.DataFrame({name: differences.loc[name].mean(skipna=False) for name in SPECIES}).T


def _against_baseline(table: pd.DataFrame) -> pd.DataFrame:
    baseline = table.xs(BASELINE, level="strategy")[_AS_RATIOS]
    return table.assign(**table[_AS_RATIOS].div(baseline, level="species"))
