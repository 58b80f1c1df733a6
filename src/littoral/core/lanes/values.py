"""Values inside a kernel. Operating on them writes instructions."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from littoral.core.lanes.function import Function


@dataclass(frozen=True, slots=True, eq=False)
class Lanes:
    """A float per run."""

    function: Function
    register: str

    def __str__(self) -> str:
        return f"{self.function.floats} {self.register}"

    def _binary(self, opcode: str, other: Lanes | float) -> Lanes:
        return self.function.lanes_from(f"{opcode} {self}, {self.function.lanes(other).register}")

    def _compare(self, test: str, other: Lanes | float) -> Mask:
        operand = self.function.lanes(other).register
        return Mask(self.function, self.function.emit(f"fcmp {test} {self}, {operand}"))

    def __add__(self, other: Lanes | float) -> Lanes:
        return self._binary("fadd", other)

    def __sub__(self, other: Lanes | float) -> Lanes:
        return self._binary("fsub", other)

    def __mul__(self, other: Lanes | float) -> Lanes:
        return self._binary("fmul", other)

    def __truediv__(self, other: Lanes | float) -> Lanes:
        return self._binary("fdiv", other)

    def __radd__(self, other: float) -> Lanes:
        return self + other

    def __rmul__(self, other: float) -> Lanes:
        return self * other

    def __rsub__(self, other: float) -> Lanes:
        return self.function.lanes(other) - self

    def __rtruediv__(self, other: float) -> Lanes:
        return self.function.lanes(other) / self

    def __neg__(self) -> Lanes:
        return self.function.lanes_from(f"fneg {self}")

    def __abs__(self) -> Lanes:
        return self.apply("fabs")

    def __lt__(self, other: Lanes | float) -> Mask:
        return self._compare("olt", other)

    def __le__(self, other: Lanes | float) -> Mask:
        return self._compare("ole", other)

    def __gt__(self, other: Lanes | float) -> Mask:
        return self._compare("ogt", other)

    def __ge__(self, other: Lanes | float) -> Mask:
        return self._compare("oge", other)

    def equals(self, other: Lanes | float) -> Mask:
        return self._compare("oeq", other)

    def unordered(self, other: Lanes | float) -> Mask:
        """Either is NaN."""
        return self._compare("uno", other)

    def apply(self, intrinsic: str, *others: Lanes | float) -> Lanes:
        """One of LLVM's own functions, such as sqrt, floor, pow or copysign."""
        function = self.function
        operands = [self, *map(function.lanes, others)]
        name = f"llvm.{intrinsic}.v{function.width}f64"
        return function.lanes_from(function.invoke(function.floats, name, operands))


@dataclass(frozen=True, slots=True, eq=False)
class Mask:
    """A truth value per run."""

    function: Function
    register: str

    def __str__(self) -> str:
        return f"<{self.function.width} x i1> {self.register}"

    def __and__(self, other: Mask) -> Mask:
        return Mask(self.function, self.function.emit(f"and {self}, {other.register}"))

    def __or__(self, other: Mask) -> Mask:
        return Mask(self.function, self.function.emit(f"or {self}, {other.register}"))

    def __invert__(self) -> Mask:
        return Mask(self.function, self.function.emit(f"xor {self}, splat (i1 true)"))

    def choose(self, then: Lanes | float, otherwise: Lanes | float) -> Lanes:
        lanes = self.function.lanes
        return self.function.lanes_from(f"select {self}, {lanes(then)}, {lanes(otherwise)}")

    def any(self) -> Test:
        function = self.function
        bits = function.emit(f"bitcast {self} to i{function.width}")
        return Test(function.emit(f"icmp ne i{function.width} {bits}, 0"))


@dataclass(frozen=True, slots=True)
class Test:
    """One truth value for all runs, on which a kernel can branch."""

    register: str


@dataclass(frozen=True, slots=True, eq=False)
class Count:
    """One whole number for all runs: a position or a number of repeats."""

    function: Function
    register: str

    def __str__(self) -> str:
        return f"i64 {self.register}"

    def _with(self, opcode: str, other: Count | int) -> str:
        return self.function.emit(f"{opcode} {self}, {self.function.count(other).register}")

    def __add__(self, other: Count | int) -> Count:
        return Count(self.function, self._with("add", other))

    def __mul__(self, other: Count | int) -> Count:
        return Count(self.function, self._with("mul", other))

    def __lt__(self, other: Count | int) -> Test:
        return Test(self._with("icmp slt", other))

    def as_lanes(self) -> Lanes:
        return self.function.spread(self.function.emit(f"sitofp {self} to double"))


def literal(value: float) -> str:
    """A float as LLVM spells it exactly."""
    return "0x" + struct.pack(">d", value).hex().upper()
