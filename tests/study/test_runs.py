import pytest

from reefgis import InputError
from reefgis.study.arrays import cache
from reefgis.study.simulation import running
from tests.helpers import PROPOSAL, edit


def test_a_stopped_batch_carries_on_from_the_scenarios_it_finished(demo, monkeypatch):
    demo.add_scenarios({"grid": {"effort": [0.5, 0.7, 0.9]}})
    store = running.Runner.store

    def stop_at_the_third(self, result):
        if result.task.name == "effort 0.7":
            raise KeyboardInterrupt
        store(self, result)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(running.Runner, "store", stop_at_the_third)
        demo.run(replicates=2)
    assert demo.runs().scenario.tolist() == ["baseline", "effort 0.5"]
    assert demo.run(replicates=2).reused.tolist() == [True, True, False, False]


def test_one_bad_scenario_stops_a_batch_before_anything_runs(demo):
    demo.add_scenario("fleet", effort_rule="vessels")
    with pytest.raises(InputError, match="no deterministic form"):
        demo.run(deterministic=True)
    assert demo.runs().empty


@pytest.mark.parametrize("other", [{"seed": 2}, {"replicates": 3}, {"force": True}])
def test_other_draws_make_a_new_run(demo, other):
    demo.run(replicates=2)
    assert not demo.run(**{"replicates": 2, **other}).reused.any()


def test_a_run_repeats_exactly_from_nothing_but_its_inputs(demo, demo_path):
    demo.evaluate(PROPOSAL, "p", replicates=3, seed=7)
    cache.forget()
    edit(demo_path, "DELETE FROM cache")
    repeated = demo.repeat(2)
    assert (repeated["run_id"], repeated["seed"]) == (3, 7)
    assert repeated["largest_relative_difference"] == 0


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("UPDATE ports SET weight = weight + 1", "ports"),
        ("UPDATE catch_records SET catch_kg = catch_kg * 1.1", "catch records"),
        ("UPDATE zones SET weight = 0.5 WHERE fid = (SELECT max(fid) FROM zones)", "'s zones"),
        ("DELETE FROM reefs WHERE reef_id = 'R001'", "reefs"),
    ],
)
def test_a_repeat_names_the_input_that_changed(demo, demo_path, statement, named):
    demo.evaluate(PROPOSAL, "p")
    edit(demo_path, statement)
    with pytest.raises(InputError, match=f"changed since: [^,]*{named}\\."):
        demo.repeat(2)


def test_runs_with_different_draws_are_not_compared(demo):
    demo.add_scenarios({"scenarios": {"a": {"effort": 0.5}, "b": {"effort": 2}}})
    demo.run("a", deterministic=True)
    demo.run("b", replicates=2)
    assert demo.compare("a").to_dict()["deterministic"]
    with pytest.raises(InputError, match="one is deterministic and the other 2 replicates"):
        demo.compare("a", "b")


def test_superseded_runs_go_and_give_their_space_back(demo, demo_path):
    demo.evaluate(PROPOSAL, "p")
    for seed in (1, 2):
        demo.run("baseline", replicates=2, seed=seed)
    size = demo_path.stat().st_size
    assert demo.remove_runs(superseded=True) == [3]
    assert demo_path.stat().st_size < size - 1_000_000
    assert demo.compare("p").to_dict()["deterministic"]


def test_reef_years_can_be_left_out(demo):
    demo.run(deterministic=True, reef_years=False)
    assert demo.sql("SELECT * FROM reef_years").empty
    assert not demo.run(deterministic=True).reused.any()
    assert not demo.sql("SELECT year FROM reef_years").empty


def test_a_damaged_cache_is_rebuilt(demo, demo_path):
    expected = demo.preview(PROPOSAL).comparison.text()
    cache.forget()
    edit(demo_path, "UPDATE cache SET arrays = x'80049505'")
    assert demo.preview(PROPOSAL).comparison.text() == expected
