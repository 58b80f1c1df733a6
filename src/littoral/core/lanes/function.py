"""One function of a kernel while it is being written: its instructions, loops and branches."""

import itertools
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from littoral.core.lanes.memory import Array
from littoral.core.lanes.values import Count, Lanes, Test, literal

_OPERAND_TYPE = re.compile(r"<[^>]+>|\w+")


class Function:
    """Takes `arrays` arrays that do not overlap, then `counts` whole numbers; returns nothing."""

    def __init__(self, name: str, width: int, arrays: int, counts: int = 0) -> None:
        self.name, self.width = name, width
        self.floats, self.integers = f"<{width} x double>", f"<{width} x i64>"
        self.arrays = [Array(self, f"%array{position}") for position in range(arrays)]
        self.counts = [Count(self, f"%count{position}") for position in range(counts)]
        self.declarations: dict[str, str] = {}
        self._reserved: list[str] = []
        self._body: list[str] = []
        self._numbers = itertools.count()
        self._exits: list[str] = []

    def __len__(self) -> int:
        return len(self._body)

    def text(self) -> str:
        arguments = [f"ptr noalias {array.register}" for array in self.arrays]
        arguments += map(str, self.counts)
        head = f"define void @{self.name}({', '.join(arguments)}) noinline nounwind {{"
        return "\n".join([head, "entry:", *self._reserved, *self._body, "ret void", "}"])

    def write(self, instruction: str) -> None:
        self._body.append(instruction)

    def emit(self, instruction: str) -> str:
        """Write an instruction that has a result, and return the result's register."""
        register = f"%v{next(self._numbers)}"
        self.write(f"{register} = {instruction}")
        return register

    def reserve(self, kind: str) -> str:
        address = f"%v{next(self._numbers)}"
        self._reserved.append(f"{address} = alloca {kind}")
        return address

    def invoke(self, returns: str, name: str, operands: Sequence[object]) -> str:
        """The instruction that calls a function of LLVM or of the C library."""
        typed = [str(operand) for operand in operands]
        kinds = ", ".join(_OPERAND_TYPE.findall(operand)[0] for operand in typed)
        self.declarations[name] = f"declare {returns} @{name}({kinds})"
        return f"call {returns} @{name}({', '.join(typed)})"

    def call(self, other: "Function", *arguments: Array | Count) -> None:
        self.write(f"call void @{other.name}({', '.join(map(str, arguments))})")

    def lanes(self, value: Lanes | float) -> Lanes:
        if isinstance(value, Lanes):
            return value
        return Lanes(self, f"splat (double {literal(value)})")

    def lanes_from(self, instruction: str) -> Lanes:
        return Lanes(self, self.emit(instruction))

    def lane_numbers(self) -> Lanes:
        items = ", ".join(f"double {literal(lane)}" for lane in range(self.width))
        return Lanes(self, f"<{items}>")

    def count(self, value: Count | int) -> Count:
        return value if isinstance(value, Count) else Count(self, str(int(value)))

    def spread(self, scalar: str) -> Lanes:
        first = self.emit(f"insertelement {self.floats} poison, double {scalar}, i32 0")
        pattern = f"<{self.width} x i32> zeroinitializer"
        return self.lanes_from(
            f"shufflevector {self.floats} {first}, {self.floats} poison, {pattern}"
        )

    @contextmanager
    def loop(self) -> Iterator[None]:
        """Repeat until `leave_unless` says otherwise."""
        top, end = self._label(), self._label()
        self._jump(top, then_start=top)
        self._exits.append(end)
        yield
        self._jump(top, then_start=self._exits.pop())

    def leave_unless(self, test: Test) -> None:
        self._branch(test, otherwise=self._exits[-1])

    @contextmanager
    def repeat(self, times: Count | int) -> Iterator[Count]:
        counter = self.reserve("i64")
        self.write(f"store i64 0, ptr {counter}")
        with self.loop():
            done = Count(self, self.emit(f"load i64, ptr {counter}"))
            self.leave_unless(done < times)
            yield done
            self.write(f"store {done + 1}, ptr {counter}")

    @contextmanager
    def when(self, test: Test) -> Iterator[None]:
        end = self._label()
        self._branch(test, otherwise=end)
        yield
        self._jump(end, then_start=end)

    def _label(self) -> str:
        return f"block{next(self._numbers)}"

    def _jump(self, target: str, then_start: str) -> None:
        self._body += [f"br label %{target}", f"{then_start}:"]

    def _branch(self, test: Test, otherwise: str) -> None:
        onward = self._label()
        self._body += [f"br i1 {test.register}, label %{onward}, label %{otherwise}", f"{onward}:"]
