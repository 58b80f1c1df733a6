"""How often the 95% intervals hold the truth, on simulated stocks.

python benchmarks/interval_coverage.py [STOCKS PER ROW]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from littoral.assessment.data import CatchData, Index
from littoral.assessment.procedure import assess_stock
from littoral.assessment.settings import Settings

YEARS, UNFISHED = 30, 1000.0
QUANTITIES = ("msy", "b_over_bmsy", "f_over_fmsy")
# Fishing pressure over Fmsy at the start, the middle and the end. A "varied" stock draws its own,
# and also its process error and a growth rate that may be slow.
HISTORIES = {"down and up": (0.2, 1.8, 0.4), "only down": (0.2, 1.0, 1.8)}
ROWS = [
    (method, history, process_error)
    for history, process_error in (
        ("down and up", 0.0),
        ("down and up", 0.05),
        ("down and up", 0.15),
        ("only down", 0.1),
        ("varied", "varied"),
    )
    for method in ("state-space", "observation", "schnute")
]


def simulate(seed: int, history: str, process_error: Any) -> tuple[CatchData, dict[str, float]]:
    generator = np.random.default_rng(seed)
    r, noise = generator.uniform(0.2, 0.8), generator.uniform(0.1, 0.3)
    if history == "varied":
        r, process_error = np.exp(generator.uniform(*np.log([[0.1, 0.05], [0.8, 0.2]])))
    course = HISTORIES.get(history) or (0.2, *generator.uniform(0.2, 2, 2))
    pressure = np.interp(np.linspace(0, 2, YEARS), [0, 1, 2], course)
    pressure *= np.exp(generator.normal(0, 0.1, YEARS))
    # With process error the stock moves in sixteenths of a year, as the state-space model has it.
    # Without, it moves in whole years, as the observation-error model has it.
    steps = 16 if process_error else 1
    rates, sizes = np.repeat(pressure * r / 2, steps), [UNFISHED]
    for rate in rates:
        growth = (r * (1 - sizes[-1] / UNFISHED) - rate) / steps
        shock = generator.normal(-(process_error**2) / 2 / steps, process_error / steps**0.5)
        sizes.append(sizes[-1] * (np.exp(growth + shock) if process_error else 1 + growth))
    biomass = np.array(sizes)
    catch = (rates * biomass[:-1]).reshape(YEARS, steps).mean(axis=1) * np.exp(
        generator.normal(0, 0.05 * bool(process_error), YEARS)
    )
    midyear = biomass[8::16] if process_error else (biomass[1:] + biomass[:-1]) / 2
    index = Index("index", midyear * np.exp(generator.normal(0, noise, YEARS)))
    # Noise lowers the reference points (Pedersen and Berg 2017).
    loss = process_error**2 / (r / 2 * (2 - r / 2))
    b_msy, f_msy = (
        UNFISHED / 2 * (1 - loss / (2 - r / 2)),
        r / 2 * (1 - loss * (1 - r / 2) / (2 - r / 2)),
    )
    truth = (r * UNFISHED / 4 * (1 - loss), sizes[-1] / b_msy, rates[-1] / f_msy)
    return CatchData("simulated", np.arange(YEARS), catch, (index,)), dict(
        zip(QUANTITIES, truth, strict=True)
    )


def trial(method: str, history: str, process_error: Any, seed: int) -> dict[str, object]:
    data, truth = simulate(seed, history, process_error)
    result = assess_stock(data, Settings(method=method, seed=seed))
    estimates = result.estimates
    held = {key: estimates[key].lower <= truth[key] <= estimates[key].upper for key in truth}
    error = abs(estimates["msy"].value / truth["msy"] - 1)
    return {"verdict": result.verdict, "error": error, **held}


def main(count: int) -> None:
    print(
        "| method | history | process error | MSY | B/Bmsy | F/Fmsy "
        "| median error of MSY | reliable, caution, unreliable | reliable, but MSY off "
        "by over 25% |"
    )
    print("| --- " * 9 + "|")
    with ProcessPoolExecutor() as pool:
        for row in ROWS:
            trials = list(pool.map(partial(trial, *row), range(count), chunksize=20))
            verdicts = [one["verdict"] for one in trials]
            answered = [one for one in trials if np.isfinite(one["error"])]
            held = [f"{np.mean([one[key] for one in answered]):.1%}" for key in QUANTITIES]
            tally = ", ".join(str(verdicts.count(v)) for v in ("reliable", "caution", "unreliable"))
            error = f"{np.median([one['error'] for one in answered]):.1%}"
            misled = sum(one["verdict"] == "reliable" and one["error"] > 0.25 for one in trials)
            print(
                "| " + " | ".join(map(str, [*row, *held, error, tally, misled])) + " |", flush=True
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 300)
