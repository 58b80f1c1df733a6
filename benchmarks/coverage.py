"""How often the 95% intervals hold the truth, on simulated stocks.

python benchmarks/coverage.py [STOCKS PER ROW]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from littoral.assessment.data import CatchData, Index
from littoral.assessment.procedure import assess_stock
from littoral.assessment.settings import Settings

YEARS, UNFISHED = 30, 1000.0
QUANTITIES = ("msy", "b_over_bmsy", "f_over_fmsy")
# Fishing pressure over Fmsy at the start, the middle and the end.
HISTORIES = {"down and up": (0.2, 1.8, 0.4), "only down": (0.2, 1.0, 1.8)}
ROWS = [
    ("observation", "down and up", 0.0),
    ("observation", "only down", 0.0),
    ("observation", "down and up", 0.1),
    ("schnute", "down and up", 0.0),
    ("schnute", "down and up", 0.1),
]


def simulate(seed: int, history: str, process_error: float) -> tuple[CatchData, dict[str, float]]:
    generator = np.random.default_rng(seed)
    r, noise = generator.uniform(0.2, 0.8), generator.uniform(0.1, 0.3)
    pressure = np.interp(np.linspace(0, 2, YEARS), [0, 1, 2], HISTORIES[history])
    pressure *= np.exp(generator.normal(0, 0.1, YEARS))
    sizes, catch = [UNFISHED], []
    for rate in pressure * r / 2:
        size = sizes[-1]
        catch.append(min(rate, 0.9) * size)
        shock = np.exp(generator.normal(-(process_error**2) / 2, process_error))
        sizes.append((size + r * size * (1 - size / UNFISHED) - catch[-1]) * shock)
    biomass = np.array(sizes)
    index = (biomass[1:] + biomass[:-1]) / 2 * np.exp(generator.normal(0, noise, YEARS))
    data = CatchData("simulated", np.arange(YEARS), np.array(catch), (Index("index", index),))
    truth = (r * UNFISHED / 4, 2 * sizes[-1] / UNFISHED, catch[-1] / sizes[-2] / (r / 2))
    return data, dict(zip(QUANTITIES, truth, strict=True))


def trial(method: str, history: str, process_error: float, seed: int) -> dict[str, object]:
    data, truth = simulate(seed, history, process_error)
    result = assess_stock(data, Settings(method=method, seed=seed))
    estimates = result.estimates
    held = {key: estimates[key].lower <= truth[key] <= estimates[key].upper for key in truth}
    error = abs(estimates["msy"].value / truth["msy"] - 1)
    return {"verdict": result.verdict, "error": error, **held}


def main(count: int) -> None:
    print(
        "| method | history | process error | MSY | B/Bmsy | F/Fmsy "
        "| reliable, caution, unreliable | reliable, but MSY off by over 25% |"
    )
    print("| --- " * 8 + "|")
    with ProcessPoolExecutor() as pool:
        for row in ROWS:
            trials = list(pool.map(partial(trial, *row), range(count), chunksize=20))
            verdicts = [one["verdict"] for one in trials]
            answered = [one for one in trials if np.isfinite(one["error"])]
            held = [f"{np.mean([one[key] for one in answered]):.1%}" for key in QUANTITIES]
            tally = ", ".join(str(verdicts.count(v)) for v in ("reliable", "caution", "unreliable"))
            misled = sum(one["verdict"] == "reliable" and one["error"] > 0.25 for one in trials)
            print("| " + " | ".join(map(str, [*row, *held, tally, misled])) + " |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
