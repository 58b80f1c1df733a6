"""Requests that look sound, and would get a misleading answer if taken at face value."""

import numpy as np
import pytest
from stocks import simulate
from toy import TOY
from webs import chain

import littoral

# Its MSY is 125.
BAY = {
    "model": "patches",
    "patches": [{"name": "Bay", "r": 0.5, "unfished": 1000, "start": 800, "catch": 100}],
}
PULSED = {
    "model": "stock-flow",
    "time": {"stop": 4, "step": 0.125, "save_step": 1},
    "stocks": {"Fish": {"initial": 10, "rate": "size * (1 - 2 * PULSE_TRAIN(0, 0.5, 1, 9))"}},
    "constants": {"size": 2},
}


def said(result):
    return " ".join(result.warnings)


@pytest.fixture(scope="module")
def loop(tmp_path_factory):
    path = tmp_path_factory.mktemp("loop") / "stock.csv"
    simulate(noise=0.1).to_csv(path, index=False)
    return littoral.load(path, settings={"assessor": "shortcut", "replicates": 20, "years": 8})


def test_a_parameter_that_the_rule_ignores(loop):
    with pytest.raises(littoral.InputError, match="rule=fixed catch"):
        littoral.optimize(loop, {"catch": (10, 900)})
    assert "catch plays no part" in said(littoral.run(loop, settings={"catch": 900}))
    assert "no part" not in said(littoral.compare(loop, settings={"catch": 900}))
    both = littoral.sweep(loop, {"rule": ["fixed catch"], "catch": [10, 900]})
    assert both.values("risk").ravel().tolist() == [0, 1]


def test_scenarios_keep_their_meaning(loop):
    rules = littoral.compare(loop, settings={"rule": "fmsy"})
    assert rules.scenarios == littoral.compare(loop).scenarios
    assert "every scenario has its own" in said(rules)


def test_less_risk_is_better_unless_told(loop):
    targets = {"target": [0.3, 6]}
    options = {"outcome": "risk", "settings": {"rule": "fmsy"}}
    assert littoral.sweep(loop, targets, **options).best.parameters == {"target": 0.3}
    assert littoral.sweep(loop, targets, minimize=False, **options).best.parameters == {"target": 6}


def test_a_parameter_without_effect_is_named():
    vary = {"a": (-1, 1, 5), "b": (0, 1, 3)}
    for question in (littoral.sweep, littoral.optimize):
        assert "Varying b made no difference" in said(question(TOY, vary, outcome="near"))
        assert "no difference" not in said(question(TOY, vary, outcome="far"))


def test_a_varied_shorthand_spares_what_was_set():
    settings = {"harvest_x": 0.3}
    best = littoral.sweep("two-species", settings=settings).best
    again = littoral.run("two-species", settings=best.parameters | settings)
    assert again.outcomes == best.outcomes


def test_a_scenario_is_not_drawn_over():
    sample = littoral.sample("two-patch", scenario="effort 20% too high", runs=8)
    assert "harvest" not in sample.to_dict()["drawn"]
    with pytest.raises(littoral.InputError, match="varies only harvest"):
        littoral.sweep("two-patch", scenario="effort 20% too high")


def test_settings_that_a_question_does_not_use():
    assert "patch 1.effort plays no" in said(littoral.msy("two-patch", scenario="patch 1 closed"))
    assert "effort plays no" in said(littoral.balance(chain(), settings={"effort": 2}))
    assert not littoral.balance(chain(), settings={"Fish.biomass": 1.9}).warnings


def test_the_plan_does_not_know_the_draw():
    stock = {"model": "patches", "patches": [{"name": "Bay", "r": 0.5, "unfished": 1000}]}
    settings = {"rule": "catch", "harvest": 0.8, "years": 300}
    sample = littoral.sample(
        stock, {"Bay.r": (0.2, 0.6)}, settings=settings, limits="collapsed>0", runs=64
    )
    # A catch of 100 is more than any stock with r below 0.4 can give.
    assert sample.limits["collapsed > 0"]["chance"] == pytest.approx(0.5, abs=0.03)


def test_effort_replaces_a_catch():
    assert littoral.run(BAY, settings={"Bay.effort": 0.1}).outcomes["yield"] == pytest.approx(80)
    assert littoral.sweep(BAY, {"Bay.effort": [0.1]}).best.outcomes["yield"] == pytest.approx(80)
    with pytest.raises(littoral.InputError, match="both a catch and an effort"):
        littoral.load(BAY | {"patches": [BAY["patches"][0] | {"effort": 1}]})


def test_a_yield_that_cannot_last_and_a_slip_past_the_range():
    sweep = littoral.sweep(BAY, {"Bay.catch": (100, 130, 31)})
    assert "will not last" in said(sweep)
    assert sweep.robust.parameters == {"Bay.catch": 129}
    assert sweep.to_dict()["best"]["worst_after_slip"] == 0
    at_an_end = littoral.sweep(BAY, {"Bay.catch": (10, 40, 4)}, outcome="biomass")
    assert (at_an_end.robust.parameters, at_an_end.runs) == ({"Bay.catch": 10}, 4)
    assert littoral.optimize(BAY, {"Bay.catch": (30, 130)}, runs=2000).worst_after_slip == 0
    lasting = littoral.optimize(BAY, {"Bay.catch": (30, 130)}, constraints="trend>=-0.1%", runs=500)
    assert 115 < lasting.best.outcomes["yield"] < 125
    assert not lasting.warnings


def test_a_dip_between_saved_times_counts():
    sweep = littoral.sweep(PULSED, {"size": [2, 6]}, outcome="min(Fish)")
    assert sweep.values("min(Fish)") == pytest.approx([9, 7])
    assert np.ptp(littoral.run(PULSED).series["Fish"]) == 0


def test_a_smooth_quicker_than_the_step():
    model = PULSED | {"auxiliaries": {"seen": "SMOOTH(Fish, lag)"}}
    model["constants"] = {"size": 2, "lag": 1}
    assert not littoral.run(model).warnings
    assert '"seen" is quicker' in said(littoral.run(model, settings={"lag": 0.05}))


@pytest.mark.parametrize(
    ("study", "cause"),
    [
        (chain() | {"effort": {"Nets": {"years": [2000], "values": [2]}}}, "reaches year 2000"),
        (chain(Fish={"pq": 0.1}), "is not its pb over its qb"),
        (chain(Fish={"detritus_import": 1}), "is not detritus"),
        (PULSED | {"stocks": {"A": {"initial": 1, "rate": 1, "inflows": ["size"]}}}, "both a rate"),
    ],
)
def test_parts_that_would_be_ignored_are_refused(study, cause):
    with pytest.raises(littoral.InputError, match=cause):
        littoral.load(study)


def test_a_reused_folder_keeps_nothing_of_the_old_result(tmp_path):
    littoral.save(littoral.msy(BAY), tmp_path)
    (tmp_path / "tables" / "mine.csv").write_text("kept")
    (tmp_path / "tables" / "patches.csv").write_text("edited")
    littoral.save(littoral.run(BAY), tmp_path)
    left = {path.stem for path in (tmp_path / "tables").iterdir()}
    assert left == {"mine", "patches", "series", "outcomes"}


def test_an_export_replaces_only_its_own_tables(tmp_path):
    for _ in range(2):
        littoral.export(chain(), tmp_path)
    (tmp_path / "diet.csv").write_text("another model")
    with pytest.raises(littoral.InputError, match="belongs to another model"):
        littoral.export(chain(), tmp_path)


def test_choices_are_written_by_name():
    sweep = littoral.sweep("two-patch", {"rule": "catch,effort"}, settings={"harvest": 1.1})
    assert sweep.to_dict()["best"]["parameters"] == {"rule": "effort"}
    assert sweep.tables()["runs"].rule.tolist() == ["catch", "effort"]
    assert sweep.to_dataset()["collapsed"].sel(rule="effort") == 0


def test_a_lookup_cannot_be_set():
    model = PULSED | {"lookups": {"effect": {"x": [0, 1], "y": [0, 2]}}}
    with pytest.raises(littoral.InputError, match="lookup table cannot be set"):
        littoral.run(model, settings={"effect": 1})


def test_calibrating_a_run_that_is_longer_than_the_default():
    observed = littoral.run("two-species", settings={"harvest": 0.6}).tables()["series"]
    fitted = littoral.calibrate(
        "two-species", {"harvest": (0.1, 0.95)}, data=observed[["time", "x"]]
    )
    assert fitted.parameters == pytest.approx({"harvest": 0.6}, abs=1e-4)


def test_a_poor_calibration_says_so():
    assert "off by over" in said(
        littoral.calibrate(BAY, {"Bay.r": (0.5, 1)}, targets="biomass=100")
    )


def test_drivers_in_the_wrong_units(tmp_path):
    days = chain() | {"effort": {"Nets": {"years": [0], "values": [5000]}}}
    assert "read as multiples" in " ".join(littoral.load(days).warnings)
    for catch, warned in ((0.8, False), (50, True)):
        path = tmp_path / "series.csv"
        path.write_text(f"Name,Fish\nPool code,3\nType,-6\n2000,{catch}\n2001,{catch}\n")
        run = littoral.run(chain() | {"time_series": str(path)})
        assert ("cannot give the catch" in said(run)) == warned


def test_no_slip_makes_an_amount_negative():
    sweep = littoral.sweep(TOY, {"a": (0.25, 9.25, 4)}, outcome="far")
    assert sweep.to_dict()["best"]["worst_after_slip"] == pytest.approx(-(2.25**2))
    edge = littoral.optimize(
        PULSED | {"auxiliaries": {"root": "SQRT(size)"}},
        {"size": (0, 1)},
        outcome="root",
        minimize=True,
        runs=400,
    )
    assert 0 <= edge.worst_after_slip <= 0.11
