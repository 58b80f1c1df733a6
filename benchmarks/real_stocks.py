"""Convergence and status on 150 real stocks, beside SPiCT's and the official assessments'.

python benchmarks/real_stocks.py [REFERENCE FOLDER]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import show_command


def agreement(name: str, status: pd.Series, official: pd.Series) -> None:
    both = pd.concat([status, official], axis=1).dropna().to_numpy()
    same_side = np.mean((both[:, 0] < 1) == (both[:, 1] < 1))
    factor = np.exp(np.median(np.abs(np.log(both[:, 0] / both[:, 1]))))
    print(f"| {name} | {status.notna().sum()} | {len(both)} | {same_side:.0%} | {factor:.2f} |")


def main(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "stocks.json"
        show_command(
            "all 150 stocks, whole command",
            "assess",
            folder / "stocks.csv",
            "--by",
            "stock",
            "--out",
            out,
        )
        ours = pd.read_json(out).set_index("stock")
    about, spict = (
        pd.read_csv(folder / name, index_col="stock")
        for name in ("about-stocks.csv", "spict-default.csv")
    )
    status = ours.estimates.map(lambda estimates: estimates["b_over_bmsy"]["value"]).astype(float)
    theirs = spict.B_Bmsy_last.where(spict.usable)
    real = about.index_kind.isin(["survey", "cpue"])
    for label, stocks in (
        ("survey or CPUE", about.index[real]),
        ("assessed biomass as the index", about.index[~real]),
    ):
        official, verdicts = about.official_B_Bmsy_last[stocks], ours.verdict[stocks]
        print(f"\n{len(stocks)} stocks with {label}: {verdicts.value_counts().to_dict()}")
        print(
            "| fits | converged | with an official status | on the same side of Bmsy | median "
            "factor off |"
        )
        print("| --- " * 5 + "|")
        agreement("SPiCT", theirs[stocks], official)
        agreement(
            "Littoral, where SPiCT converged", status[stocks][theirs[stocks].notna()], official
        )
        agreement("Littoral, all", status[stocks], official)
        agreement(
            "Littoral, not judged unreliable", status[stocks][verdicts != "unreliable"], official
        )
        agreement("Littoral, judged unreliable", status[stocks][verdicts == "unreliable"], official)


if __name__ == "__main__":
    main(
        Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/reference") / "assessment/many-stocks"
    )
