"""Functions that work on all lanes at once, where the C library would take them one by one."""

import math

from littoral.core.lanes.values import Lanes

# ln 2 in two parts, the first short enough to multiply exactly by any exponent.
_LN2_HIGH = math.floor(math.log(2) * 2**32) / 2**32
_LN2_LOW = 1.9082149292705877e-10
# Adding this rounds a float to a whole number, which is left in its lowest bits.
_ROUNDER = 1.5 * 2**52
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_SMALLEST_EXPONENT = -708.0


def _bits(opcode: str, value: Lanes, operand: Lanes | int) -> Lanes:
    """An integer operation on the bits of the floats."""
    function = value.function

    def as_integers(lanes: Lanes) -> str:
        return function.emit(f"bitcast {lanes} to {function.integers}")

    other = as_integers(operand) if isinstance(operand, Lanes) else f"splat (i64 {operand})"
    result = function.emit(f"{opcode} {function.integers} {as_integers(value)}, {other}")
    return function.lanes_from(f"bitcast {function.integers} {result} to {function.floats}")


def _polynomial(x: Lanes, coefficients: list[float]) -> Lanes:
    """Even and odd terms are summed apart, which halves the wait for the result."""
    square, halves = x * x, []
    for terms in (coefficients[::2], coefficients[1::2]):
        total = x.function.lanes(terms[-1])
        for coefficient in reversed(terms[:-1]):
            total = total.apply("fmuladd", square, coefficient)
        halves.append(total)
    return halves[1].apply("fmuladd", x, halves[0])


def exp(x: Lanes) -> Lanes:
    """Good to a few units in the last place, up to x = 709. It is 0 below x = -708."""
    capped = (x > 709.0).choose(709.0, x)
    shifted = capped.apply("fmuladd", 1 / math.log(2), _ROUNDER)
    doublings = shifted - _ROUNDER
    rest = doublings.apply("fmuladd", -_LN2_LOW, doublings.apply("fmuladd", -_LN2_HIGH, capped))
    series = _polynomial(rest, [1 / math.factorial(power) for power in range(13)])
    scale = _bits("shl", _bits("add", shifted, 1023), 52)
    return (x < _SMALLEST_EXPONENT).choose(0.0, series * scale)


def log(x: Lanes) -> Lanes:
    """For finite x above 1e-308; at 0 it gives about -709."""
    function = x.function
    exponent_bits = _bits("ashr", _bits("sub", x, _ROOT_HALF_BITS), 52)
    near_one = _bits("sub", x, _bits("shl", exponent_bits, 52))
    doublings = _bits("add", exponent_bits, function.lanes(_ROUNDER)) - _ROUNDER
    ratio = (near_one - 1) / (near_one + 1)
    series = _polynomial(ratio * ratio, [2 / (2 * term + 1) for term in range(10)])
    return doublings.apply("fmuladd", math.log(2), ratio * series)


def power(base: Lanes, exponent: Lanes | float) -> Lanes:
    """For a base of zero or more, and an exponent above zero."""
    if not isinstance(exponent, Lanes):
        if exponent == 0.5:
            return base.apply("sqrt")
        if exponent == 1:
            return base
        if exponent in (2, 4):
            return power(base * base, exponent / 2)
    return base.equals(0).choose(0.0, exp(log(base) * exponent))


def uniform(*keys: Lanes) -> Lanes:
    """A number between 0 and 1 that looks random, and depends on nothing but the keys."""
    state = keys[0].function.lanes(0.0)
    for key in keys:
        # The mixing step of SplitMix64 (Steele, Lea and Flood 2014).
        state = _bits("add", _bits("xor", state, key), 0x9E3779B97F4A7C15)
        for shift, multiplier in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            state = _bits("mul", _bits("xor", state, _bits("lshr", state, shift)), multiplier)
    from_one_to_two = _bits("or", _bits("lshr", state, 12), state.function.lanes(1.0))
    return (from_one_to_two - 1.0) + 2.0**-53


def normal(*keys: Lanes) -> Lanes:
    """A standard normal number, by Box and Muller's method."""
    radius = (log(uniform(*keys)) * -2.0).apply("sqrt")
    return radius * (uniform(*keys, keys[0].function.lanes(1.0)) * (2 * math.pi)).apply("cos")


def each_lane(name: str, x: Lanes) -> Lanes:
    """A function of the C library that LLVM has no vector form of."""
    function, result = x.function, x
    for lane in range(function.width):
        item = function.emit(f"extractelement {x}, i32 {lane}")
        value = function.emit(function.invoke("double", name, [f"double {item}"]))
        result = function.lanes_from(f"insertelement {result}, double {value}, i32 {lane}")
    return result
