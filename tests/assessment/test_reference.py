import pandas as pd
import pytest

import littoral


@pytest.fixture
def classic(reference):
    return reference / "assessment" / "classic"


def test_schnute_coefficients_match_r(classic):
    for row in pd.read_csv(classic / "expected/schnute-regression.csv").itertuples():
        result = littoral.assess(classic / f"{row.dataset}.csv", method="schnute", bootstrap=100)
        ours = list(result.to_dict()["details"].values())
        assert ours == pytest.approx([row.intercept, row.coef_U, row.coef_E, row.R2], rel=1e-6)
        if row.signs_ok:
            assert result.estimates["msy"].value == pytest.approx(row.MSY, rel=1e-6)
        else:
            assert result.verdict == "unreliable"


def test_msy_matches_mqmf_or_the_likelihood_is_better(classic):
    rows = pd.read_csv(classic / "expected/mqmf.csv").fillna({"note": ""})
    for row in rows[~rows.note.str.startswith("NOT a target")].itertuples():
        report = littoral.assess(
            classic / f"{row.dataset}.csv",
            method="observation",
            shape=row.model,
            index_time=0,
            initial_depletion=1 if row.binit == "K" else "estimate",
            bootstrap=0,
        ).to_dict()
        same = report["estimates"]["msy"]["value"] == pytest.approx(row.MSY, rel=1e-3)
        assert same or report["negative_log_likelihood"] < row.nll - 0.01, row


def test_index_timing(classic):
    times = {"start of year": 0, "mean of start and end": 0.5, "end of year": 1}
    for row in pd.read_csv(classic / "expected/schaefer-index-timing.csv").itertuples():
        path = classic / f"{row.dataset}.csv"
        result = littoral.assess(
            path, method="observation", index_time=times[row.index_against], bootstrap=0
        )
        assert result.estimates["msy"].value == pytest.approx(row.MSY, rel=1e-4)


def test_every_real_stock_has_a_result_or_a_reason(reference):
    path = reference / "assessment/many-stocks/stocks.csv"
    results = littoral.assess(path, by="stock", method="observation", bootstrap=40).to_dict()
    assert len(results) == 150
    for result in results:
        assert result["verdict"] == "reliable" or result["warnings"]
        assert result["verdict"] == "unreliable" or result["estimates"]["msy"]["value"] > 0
