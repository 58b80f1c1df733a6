import numpy as np
import pytest
from stocks import simulate

import littoral


def assess(table, **options):
    return littoral.assess(table, **{"method": "observation", "bootstrap": 200, **options})


def said(result):
    return " ".join(result.warnings)


def test_informative_data_are_reliable():
    result = assess(simulate(noise=0.1))
    assert (result.verdict, result.warnings) == ("reliable", [])


@pytest.mark.parametrize("method", ["state-space", "observation", "schnute"])
@pytest.mark.parametrize("noise", [0, 0.02, 0.1, 0.3])
def test_a_series_that_only_declines_is_never_reliable(method, noise):
    result = assess(simulate(noise=noise, pressure=(0.1, 1.8)), method=method)
    assert result.verdict != "reliable"
    assert "only declines" in said(result) or result.verdict == "unreliable"


@pytest.mark.parametrize("method", ["state-space", "observation", "schnute"])
def test_an_index_that_rises_with_the_catch_is_unreliable(method):
    table = simulate().assign(
        catch=np.linspace(10, 100, 30) ** 2, index=1.1 ** np.arange(30) ** 1.1
    )
    assert assess(table, method=method).verdict == "unreliable"


def test_wrong_signs_give_no_msy():
    table = simulate(noise=0.02)
    table["effort"] = 1000 - table.catch / table["index"] * 3
    table["catch"] = table.effort * table.pop("index")
    result = assess(table, method="schnute")
    assert result.to_dict()["estimates"]["msy"]["value"] is None
    assert "wrong signs" in said(result)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("method", ["state-space", "observation"])
def test_pure_noise_is_unreliable(seed, method):
    table = simulate().assign(index=np.random.default_rng(seed).lognormal(0, 0.3, 30))
    assert assess(table, method=method).verdict == "unreliable"


@pytest.mark.parametrize("method", ["state-space", "observation", "schnute"])
def test_constant_data_are_unreliable(method):
    assert assess(simulate().assign(catch=10.0, index=2.0), method=method).verdict == "unreliable"


def test_an_intensity_at_its_bound_is_not_confident():
    result = assess(simulate(r=0.1, intensity=9, noise=0.01), shape="free")
    assert "ran to its bound" in said(result)


def test_a_depleted_start_is_noticed():
    assert "--initial-depletion" in said(assess(simulate(start=0.3, noise=0.05)))


def test_a_slip_in_the_index_is_named():
    table = simulate(noise=0.05)
    table.loc[12, "index"] *= 3
    assert "in 2002" in said(assess(table))


def test_opposed_indices_are_named():
    table = simulate(noise=0.05)
    table["index_other"] = 1 / table["index"]
    assert "opposite directions" in said(assess(table))


def test_too_few_values_are_refused():
    with pytest.raises(littoral.InputError, match="needs 5"):
        assess(simulate(years=4))
