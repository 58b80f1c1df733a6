"""Human sectors: stock-and-flow equations that read the web's totals and drive its inputs."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from littoral.core.arrays import Floats
from littoral.core.errors import InputError
from littoral.core.model import SEED
from littoral.models.stockflow.definition import Clock, Number
from littoral.models.stockflow.engine import Engine, workspace
from littoral.models.stockflow.graph import CLOCK
from littoral.models.stockflow.model import StockFlow
from littoral.models.stockflow.names import Names
from littoral.models.stockflow.run_kernel import stock_flow_program

MAX_REMEMBERED = 20_000_000


class Sectors:
    """One run of the equations, stepped by the host."""

    def __init__(
        self,
        model: StockFlow,
        readings: Sequence[str],
        values: Mapping[str, float],
        years: float,
        dt: float,
    ) -> None:
        clock = Clock(stop=Number(years), step=Number(dt), unit="year")
        engine = Engine(replace(model.definition, clock=clock), values, readings)
        self._program, layout = stock_flow_program(engine.schedule, 1)
        span, graph = engine.timeline.steps + 2, engine.graph
        if span * len(graph.histories) > MAX_REMEMBERED:
            raise InputError("the sectors' fixed delays hold too many values.", "Shorten the run.")
        self._slots = workspace(layout, 1, engine.timeline, span)[:, 0]
        self._arrays = self._slots, layout.tables, np.zeros(span * len(graph.histories) + 1)
        self._by_name = {name: layout.slots[node] for name, node in graph.variables.items()}
        self._readings = [layout.slots[graph.inputs[name]] for name in readings]
        self._guards = [layout.slots[node] for node, _ in graph.guards]
        self._levels = [layout.slots[node] for node in engine.schedule.levels]
        self._names, self._dt = Names(model.definition), dt
        for name, node in graph.inputs.items():
            self._slots[layout.slots[node]] = values.get(name, 1 if name == SEED else math.nan)

    def reader(self, names: Sequence[str], default: float) -> Callable[[], Floats]:
        """Gives the present values of these variables; `default` for any that is not defined."""
        found = [self._names.get(name) for name in names]
        slots = np.array([self._by_name.get(one.name, -1) if one else -1 for one in found], int)
        return lambda: np.where(slots < 0, default, self._slots[slots])

    def start(self, readings: Floats) -> None:
        self._set(0, readings)
        self._program.call("start", *self._arrays)
        self.evaluate(0, readings)

    def evaluate(self, step: int, readings: Floats) -> None:
        self._set(step, readings)
        self._program.call("evaluate", *self._arrays)

    def advance(self) -> None:
        self._program.call("advance", *self._arrays)

    @property
    def sound(self) -> bool:
        return bool(
            np.isfinite(self._slots[self._levels]).all() and not self._slots[self._guards].any()
        )

    def _set(self, step: int, readings: Floats) -> None:
        self._slots[self._readings] = readings
        for name, value in (
            ("time", step * self._dt),
            ("step_time", step * self._dt),
            ("time_step", self._dt),
            ("step_number", step),
        ):
            self._slots[CLOCK.index(name)] = value
