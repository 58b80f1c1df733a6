"""A model that no question has heard of, with answers known in closed form."""

import time

import numpy as np

from littoral.core.model import Model, Runs, by_name
from littoral.core.parameters import Parameter, Quantity
from littoral.core.study import Study


class Toy(Model):
    kind = "toy"
    parameters = by_name(
        [*(Parameter(name, 0.0) for name in "abc"), Parameter("pause", 0.0, structural=True)]
    )
    outcomes = by_name(map(Quantity, ("ishigami", "spike", "near", "far")))
    series = by_name([Quantity("decay")])
    main_series = ("decay",)
    failures = ("", "c is too large")
    saved_times = 11
    seconds_per_run = 1e-4

    def simulate(self, values, count, series):
        time.sleep(values["pause"])
        a, b, c = (np.broadcast_to(values[name], count) for name in "abc")
        outcomes = {
            "ishigami": np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a),
            "spike": np.where(abs(a - 0.2) < 0.005, 2.0, 1 - (a - 0.7) ** 2),
            "near": -(a**2),
            "far": -((a - 1) ** 2) - b**2,
        }
        times = np.arange(11.0)
        decay = a[:, None] * np.exp(-b[:, None] * times)
        return Runs(outcomes, (c > 10) * 1.0, np.zeros(count), times, {"decay": decay})


TOY = Study(Toy(), "Toy")
