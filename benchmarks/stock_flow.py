"""The coastal fishery against pysimlin and PySD, and time against the size of a model.

uv run --with pysd --with pysimlin benchmarks/stock_flow.py
"""

import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pysd
import simlin
import tomli_w
from measure import seconds, show, show_command

import littoral

STOCKS = ["Fish", "Vessels", "Catch", "Profit"]


def against_peers(folder: Path) -> None:
    study, runs = littoral.load("coastal-fishery"), 100_000
    # Each program saves only the first and last values.
    littoral.export(study, file := folder / "fishery.xmile", settings={"save step": 100})
    sweep = {"ROI constant": (0.1, 0.9, runs)}
    ours = seconds(lambda: littoral.sweep(study, sweep, threads=1)) / runs
    show("Littoral, one core", f"{ours * 1e6:.2f} us a run")
    simulation, translated = simlin.load(file).simulate(), pysd.read_xmile(file)

    def by_simlin(value: float) -> list[float]:
        simulation.reset()
        simulation.set_value("roi_constant", value)
        simulation.run_to_end()
        return [simulation.get_value(name.lower()) for name in STOCKS]

    def by_pysd(value: float) -> list[float]:
        table = translated.run(
            {"ROI constant": value}, return_columns=STOCKS, return_timestamps=[100]
        )
        return table.iloc[-1].tolist()

    expected = littoral.run(study, settings={"ROI constant": 0.3}).outcomes
    for name, peer, count in (("pysimlin", by_simlin, 500), ("PySD", by_pysd, 5)):
        assert np.allclose(peer(0.3), [expected[stock] for stock in STOCKS], rtol=1e-9)
        theirs = seconds(lambda p=peer, n=count: [p(v) for v in np.linspace(0.1, 0.9, n)]) / count
        show(name, f"{theirs * 1e6:,.0f} us a run; Littoral is {theirs / ours:,.0f} times faster")


def ring(variables: int, rate: float) -> dict[str, object]:
    """Fisheries of five variables each, every one leaning on the next."""
    count = variables // 5
    stocks, flows, auxiliaries = {}, {}, {}
    for at in range(count):
        stocks[f"s{at}"] = {
            "initial": 1 + at / count,
            "inflows": [f"in{at}"],
            "outflows": [f"out{at}"],
        }
        flows |= {f"in{at}": f"{rate} * s{at} * room{at}", f"out{at}": f"k * s{at} * push{at}"}
        auxiliaries |= {
            f"room{at}": f"1 - s{at} / 9",
            f"push{at}": f"MIN(1, s{(at + 1) % count} / 4)",
        }
    equations = {
        "stocks": stocks,
        "flows": flows,
        "auxiliaries": auxiliaries,
        "constants": {"k": 0.1},
    }
    return {"format": 1, "model": "stock-flow", "time": {"stop": 100, "step": 0.0625}, **equations}


def scaling(folder: Path) -> None:
    for variables in (100, 300, 1000):
        # A rate never used before, so that nothing comes from the cache.
        (file := folder / "ring.toml").write_text(
            tomli_w.dumps(ring(variables, 0.5 + time.time() % 1 / 10))
        )
        show_command(f"{variables} variables, one run of a new model, whole command", "run", file)
        study = littoral.load(file)
        each = seconds(lambda s=study: littoral.sweep(s, {"k": (0, 0.2, 2000)}, threads=1)) / 2000
        show(f"{variables} variables, in a sweep", f"{each * 1e6:.0f} us a run")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        against_peers(Path(scratch))
        edit = f"vessel cost=210000 - STEP({time.time()}e-6, 5)"
        show_command(
            "one run, newly edited, whole command", "run", "coastal-fishery", "--set", edit
        )
        ranges = "--vary", "ROI constant=0.1:0.9:1000", "--vary", "birth constant=0.2:0.6:1000"
        show_command("a million runs, whole command", "sweep", "coastal-fishery", *ranges)
        scaling(Path(scratch))
