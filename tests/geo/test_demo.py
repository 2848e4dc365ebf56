import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

import reefgis
from sample_data.generate import DEMO_FOLDER, generate


def test_the_committed_files_are_what_the_generator_makes(tmp_path):
    generate(tmp_path)
    names = sorted(path.name for path in tmp_path.iterdir())
    assert names == sorted(path.name for path in DEMO_FOLDER.iterdir())
    for name in names:
        paths = tmp_path / name, DEMO_FOLDER / name
        if name.endswith(".csv"):
            pd.testing.assert_frame_equal(*map(pd.read_csv, paths))
        elif name.endswith((".geojson", ".shp")):
            # Another build of GEOS may start a ring elsewhere, or round a last digit otherwise.
            made, kept = map(pyogrio.read_dataframe, paths)
            assert made.drop(columns="geometry").equals(kept.drop(columns="geometry"))
            assert shapely.hausdorff_distance(made.geometry, kept.geometry).max() < 2e-5


@pytest.mark.parametrize("count", [150, 300, 1000])
def test_reefs_are_valid_and_keep_clear_of_each_other_and_of_land(tmp_path, count):
    generate(tmp_path, reefs=count)
    reefs, land = (pyogrio.read_dataframe(tmp_path / f"{n}.geojson") for n in ("reefs", "land"))
    assert len(reefs) == reefs.reef_id.nunique() == count
    assert reefs.is_valid.all()
    assert land.is_valid.all()
    assert reefs.sindex.query(reefs.geometry, "intersects").shape == (2, count)
    assert not reefs.intersects(land.union_all().buffer(-2e-5)).any()


def test_the_proposal_trades_early_catch_for_stock(demo):
    comparison = demo.evaluate(DEMO_FOLDER / "proposal.shp", name="proposal", replicates=20)
    assert "SYNTHETIC" in comparison.text()
    assert "could not take" not in comparison.text()
    ratio = {}
    for view, column in (("yearly_biomass", "spawning_kg"), ("yearly_catch", "retained_kg")):
        years = demo.sql(f"SELECT * FROM {view} WHERE species = 'trout'")
        totals = years.pivot_table(column, "year", "scenario", "sum")
        ratio[column] = (totals.proposal / totals.baseline).to_numpy()
    assert ratio["spawning_kg"][-5:].mean() > 1.05
    assert ratio["retained_kg"][:5].mean() < 0.9 < ratio["retained_kg"][-5:].mean()


@pytest.mark.parametrize("distance", ["centroid", "edge", "around-land"])
def test_the_demo_gives_the_same_results_across_180_degrees(tmp_path, distance):
    results = []
    for lon in (80, 180):
        source = generate(tmp_path / str(lon), lon=lon)
        with source.open("a", encoding="utf-8") as file:
            file.write(f'\n[geography]\ndistance = "{distance}"\n')
        with reefgis.Study.create(source.with_name("study.gpkg"), source) as study:
            study.evaluate(source.with_name("proposal.shp"), name="proposal")
            columns = "closed_share, spawning_kg, catch_kg, effort"
            order = "scenario, species, reef_id"
            results.append(study.sql(f"SELECT {columns} FROM reef_results ORDER BY {order}"))
    reefs = pyogrio.read_dataframe(tmp_path / "180/reefs.geojson").geometry
    assert (np.ptp(shapely.bounds(reefs.to_numpy())[:, ::2], axis=1) > 359).any()
    np.testing.assert_allclose(*results, rtol=1e-4, atol=1e-7)
