"""Uncertainty averaged over the process error.

The best fit tends to put the process error near zero even when it is large, because r, K and q
are chosen to absorb it. Intervals taken at that fit alone are too narrow. So the model is refitted
at several values, and each refit is weighted with all its other parameters integrated out.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from littoral.assessment.statespace.kernel import PROCESS, SHAPE
from littoral.assessment.statespace.likelihood import Likelihood
from littoral.assessment.statespace.posterior import Posterior
from littoral.assessment.statespace.search import minimise
from littoral.core.arrays import Floats

Z = 1.959964
_WIDEST_STEP, _MOST_STEPS = 0.6, 10
# A walk ends where the log of the weight has fallen by this much.
_NEGLIGIBLE = 5.0
_LEAST_FREEDOM = 4


@dataclass(frozen=True, eq=False)
class Mixture:
    parts: tuple[Posterior, ...]
    weights: Floats
    widening: float = 1.0

    def draw(self, count: int, generator: np.random.Generator) -> tuple[Floats, Floats]:
        """Parameters and states, as `Posterior.displaced` gives them."""
        counts = generator.multinomial(count, self.weights)
        columns = len(self.parts[0].likelihood.free) + 2
        drawn = [
            part.displaced(self.widening * generator.standard_normal((rows, columns)))
            for part, rows in zip(self.parts, counts, strict=True)
            if rows
        ]
        thetas, states = map(np.concatenate, zip(*drawn, strict=True))
        order = generator.permutation(count)
        return thetas[order], states[order]

    def intervals(self, measure: Callable[[Floats, Floats], Floats]) -> Floats:
        """Rows of lower and upper 95% ends for each column of `measure`, normal in each part."""
        centres = np.array([part.at_best(measure) for part in self.parts])
        spreads = self.widening * np.array([part.spreads(measure) for part in self.parts]) + 1e-300
        sides = np.array([[-Z], [Z]])
        ends = centres[:, None] + sides * spreads[:, None]
        low, high, wanted = ends.min(axis=0), ends.max(axis=0), _normal_share(sides)
        for _ in range(50):
            middle = (low + high) / 2
            shares = _normal_share((middle - centres[:, None]) / spreads[:, None])
            short = np.tensordot(self.weights, shares, 1) < wanted
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return (low + high) / 2


def _normal_share(deviations: Floats) -> Floats:
    return np.vectorize(math.erfc)(-deviations / math.sqrt(2)) / 2


def averaged(posterior: Posterior) -> Mixture:
    """With SPiCT's priors the best fit stands alone, as it does there."""
    likelihood, best = posterior.likelihood, posterior.optimum
    if likelihood.prior_set == "spict":
        return Mixture((posterior,), np.ones(1))
    at = list(likelihood.free).index(PROCESS)
    step = min(1.2 * math.sqrt(np.linalg.inv(best.hessian)[at, at]), _WIDEST_STEP)
    parts: list[Posterior] = []
    costs: list[float] = []
    for way, first in ((1, 0), (-1, 1)):
        near = parts[0].optimum if parts else best
        hessian = np.delete(np.delete(best.hessian, at, 0), at, 1)
        for count in range(first, _MOST_STEPS):
            held = likelihood.holding(PROCESS, best.theta[PROCESS] + way * count * step)
            if not (near := minimise(held, near.theta, near.states, hessian)).converged:
                break
            hessian = near.hessian
            cost = near.value + np.linalg.slogdet(hessian)[1] / 2
            if cost > min(costs, default=math.inf) + _NEGLIGIBLE:
                break
            parts.append(Posterior(held, near))
            costs.append(cost)
    weights = np.exp(min(costs) - np.array(costs)) if parts else np.ones(1)
    return Mixture(tuple(parts) or (posterior,), weights / weights.sum(), _widening(likelihood))


def _widening(likelihood: Likelihood) -> float:
    """As in a regression: the unbiased variance, and Student's t in place of the normal."""
    seen = sum(int(index.observed.sum()) for index in likelihood.indices)
    # r, K, the first biomass, any free shape, and a q for each index.
    left = max(seen - 3 - (SHAPE in likelihood.free) - len(likelihood.indices), _LEAST_FREEDOM)
    student = 1 + (Z**2 + 1) / (4 * left) + (5 * Z**4 + 16 * Z**2 + 3) / (96 * left**2)
    return student * math.sqrt(max(seen / left, 1))
