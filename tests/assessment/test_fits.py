import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from stocks import CATCHABILITY, UNFISHED, simulate, values

import littoral


def fit(table, **options):
    return littoral.assess(table, **{"method": "observation", "bootstrap": 0, **options})


@pytest.mark.parametrize(
    ("intensity", "options"),
    [(1, {}), (0, {"shape": "fox"}), (2.5, {"intensity": 2.5}), (1.6, {"shape": "free"})],
)
def test_exact_data_give_the_truth(intensity, options):
    table = simulate(r=0.4, intensity=intensity)
    result = fit(table, **options)
    truth = [
        0.4 * (intensity if options.get("shape") == "free" else 1),
        UNFISHED,
        CATCHABILITY,
        intensity,
        table.attrs["final_biomass"],
    ]
    assert values(result, "r", "k", "q", "intensity", "biomass") == pytest.approx(truth, rel=1e-5)
    assert result.converged


@pytest.mark.parametrize("told", [0.4, "estimate"])
def test_a_stock_depleted_at_the_start(told):
    result = fit(simulate(start=0.4), initial_depletion=told)
    assert values(result, "initial_depletion", "msy") == pytest.approx([0.4, 125], rel=1e-5)


def test_several_indices_with_gaps():
    table = simulate()
    table["index_survey"] = (50 * table["index"]).where(table.year % 3 == 0)
    table["index"] = table["index"].where(table.year < 2010)
    report = fit(table).to_dict()
    assert report["estimates"]["msy"]["value"] == pytest.approx(125, rel=1e-5)
    assert list(report["catchability"].values()) == pytest.approx([0.002, 0.1], rel=1e-5)


def test_a_large_standard_error_discounts_its_year():
    table = simulate().assign(se=0.05)
    table.loc[28, ["index", "se"]] = table["index"][28] * 3, 1.2
    assert values(fit(table), "r") == pytest.approx([0.5], rel=0.01)
    assert values(fit(table.drop(columns="se")), "r") != pytest.approx([0.5], rel=0.05)


@pytest.mark.parametrize("method", ["state-space", "observation", "schnute"])
@settings(max_examples=5)
@given(catch_unit=st.floats(1e-6, 1e6), effort_unit=st.floats(1e-6, 1e6))
def test_units_only_rescale_the_answer(method, catch_unit, effort_unit):
    table = simulate(noise=0.05)
    table["effort"] = table.catch / table.pop("index")
    scaled = table.assign(catch=table.catch * catch_unit, effort=table.effort * effort_unit)
    base, other = (fit(data, method=method, bootstrap=100) for data in (table, scaled))
    factors = {"msy": catch_unit, "k": catch_unit, "q": 1 / effort_unit, "r": 1, "b_over_bmsy": 1}
    for name, factor in factors.items():
        one, two = base.estimates[name], other.estimates[name]
        expected = np.multiply([one.value, one.lower, one.upper], factor)
        assert [two.value, two.lower, two.upper] == pytest.approx(expected, rel=1e-5)
    assert other.verdict == base.verdict


@pytest.mark.parametrize(
    ("intensity", "options"),
    [(1, {}), (0, {"shape": "fox"}), (2, {"intensity": 2}), (1.5, {"shape": "free"})],
)
def test_schnute_recovers_a_series_that_obeys_its_equation(intensity, options):
    r, q, k = 0.6, 0.001, 5000
    effort = 200 + 150 * np.sin(np.arange(25) / 3)

    def growth(rate):
        return r * (1 - (rate / q / k) ** intensity if intensity else np.log(q * k / rate))

    rates = [q * k]
    for now, then in zip(effort[1:], effort, strict=False):
        rate = rates[-1]
        for _ in range(200):
            rate = rates[-1] * np.exp((growth(rate) + growth(rates[-1]) - q * (now + then)) / 2)
        rates.append(rate)
    table = pd.DataFrame({"year": range(1990, 2015), "catch": effort * rates, "effort": effort})
    result = fit(table, method="schnute", **options)
    r *= intensity if options.get("shape") == "free" else 1
    assert values(result, "r", "q", "k", "intensity") == pytest.approx([r, q, k, intensity], 1e-8)


def test_the_seed_fixes_the_intervals():
    table = simulate(noise=0.15)
    one, same, other = (fit(table, bootstrap=200, seed=seed).estimates["msy"] for seed in (1, 1, 2))
    assert one == same != other
    assert one.lower < 125 < one.upper


def test_projections_follow_the_model():
    table = simulate(noise=0.05)
    result = fit(table, bootstrap=200, project_years=60, project_catch=[200], project_effort=[0])
    futures = result.tables()["projections"].set_index("policy")
    assert futures.final_b_over_bmsy["No fishing"] == pytest.approx(2)
    assert futures.final_b_over_bmsy["0 times last year's effort"] == pytest.approx(2)
    assert futures.final_b_over_bmsy["Effort for MSY"] == pytest.approx(1, abs=0.03)
    assert futures.chance_of_collapse["Catch of 200"] == 1
    assert futures.chance_of_collapse["Catch at 75% of MSY"] == 0


def test_each_intensity_is_a_fit_of_its_own():
    table = simulate(noise=0.05)
    tables = fit(table).tables()
    row = tables["intensities"].set_index("intensity").loc[2.0]
    assert [row.msy] == pytest.approx(values(fit(table, intensity=2), "msy"))
    wrong = tables["wrong_intensity"]
    assert (np.isfinite(wrong.years_to_collapse) == (wrong.catch > wrong.true_msy)).all()


def test_a_peel_is_the_fit_without_those_years():
    table = simulate(noise=0.1)
    peels = fit(table).tables()["retrospective"]
    assert list(peels.last_year) == [2018, 2017, 2016, 2015, 2014]
    assert [peels.msy[2]] == pytest.approx(values(fit(table[:-3]), "msy"))
