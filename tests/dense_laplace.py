"""The state-space likelihood written plainly, with a dense Hessian: a check and a baseline."""

import numpy as np

DT = 1 / 16


def joint(problem, theta, x):
    """The negative log density of states and data, with its gradient and Hessian."""
    rate, size, shape, process, change = np.exp(theta[0]), theta[1], theta[2], *np.exp(theta[3:5])
    b, f, count = x[::2], x[1::2], len(x)
    value, gradient, hessian = 0.0, np.zeros(count), np.zeros((count, count))

    def add(at, miss, variance, slope, bend=0.0):
        nonlocal value
        value += (miss**2 / variance + np.log(2 * np.pi * variance)) / 2
        gradient[at] += miss * np.asarray(slope) / variance
        hessian[np.ix_(at, at)] += (np.outer(slope, slope) + miss * bend) / variance

    def variance(series, datum):
        return np.exp(2 * theta[6 + 2 * series]) * datum[1] + datum[2]

    for k in range(len(b) - 1):
        power, fished = np.exp(shape * (b[k] - size)), DT * np.exp(f[k]) * problem.fished[k // 16]
        miss = b[k + 1] - b[k] - DT * (rate * (1 - power) / shape - process**2 / 2) + fished
        bend = np.diag([DT * rate * shape * power, fished, 0])
        add(
            [2 * k, 2 * k + 1, 2 * k + 2],
            miss,
            process**2 * DT,
            [DT * rate * power - 1, fished, 1],
            bend,
        )
        add([2 * k + 1, 2 * k + 3], f[k + 1] - f[k], change**2 * DT, [-1, 1])
    for series, year in np.argwhere(np.isfinite(problem.totals[:, :, 0])):
        at, mixing = np.arange(32 * year, 32 * year + 32), np.kron(np.eye(16), [1 - series, 1])
        parts, datum = DT * np.exp(mixing @ x[at]), problem.totals[series, year]
        shares = parts / parts.sum()
        bend = -mixing.T @ (np.diag(shares) - np.outer(shares, shares)) @ mixing
        add(
            at,
            datum[0] + theta[5 + 2 * series] - np.log(parts.sum()),
            variance(series, datum),
            -shares @ mixing,
            bend,
        )
    for (k, series), datum in zip(problem.places, problem.points, strict=True):
        add([2 * k], datum[0] - theta[5 + 2 * series] - b[k], variance(series, datum), [-1])
    add([0], b[0] - size - problem.start[0], 1 / problem.start[1], [1])
    add([1], f[0] - problem.start[2], 1 / problem.start[3], [1])
    return value, gradient, hessian


def dense_laplace(problem, theta, states):
    """From states near their mode. Returns the value and the Hessian."""
    x = states.ravel().copy()
    for _ in range(50):
        value, gradient, hessian = joint(problem, theta, x)
        step = np.linalg.solve(hessian, gradient)
        if gradient @ step < 1e-14:
            return value + np.linalg.slogdet(hessian / (2 * np.pi))[1] / 2, hessian
        x -= step
    raise ArithmeticError("no mode")
