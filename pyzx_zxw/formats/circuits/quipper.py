"""Quipper's text: a circuit whose wires start and end, and then its subroutines."""

import graphlib
import itertools
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...circuit.assembling import Assembly, check_gate_count, not_unitary
from ...circuit.operations import Reset
from ...errors import FormatError
from ..files import MAX_NESTING
from .quipper_syntax import STRING, Call, Event, Gates, Operation, ends, operation
from .reader import Lines, Reader, check_wires
from .turns import Step, Turn, as_gates, controlled, inverse, placed

_HEADING = [
    (re.compile(rf"Subroutine: ?{STRING}"), 'Subroutine: "name"'),
    (re.compile(rf"Shape: ?{STRING}"), 'Shape: "shape"'),
    (re.compile(r"Controllable: ?(yes|no|classically)"), "Controllable: yes"),
]


@dataclass(eq=False)
class _Routine:
    """The main circuit or a subroutine, as it is written."""

    inputs: list[int]
    is_controllable: bool
    operations: list[tuple[int, Operation]] = field(default_factory=list)
    outputs: dict[int, bool] = field(default_factory=dict)
    last_line: int = 0


class _Block(NamedTuple):
    """A subroutine on `width` wires. All but its inputs start in |0⟩, and all but its outputs end there."""

    steps: Sequence[Step]
    inputs: list[int]
    outputs: list[int]
    width: int


class _Wires:
    """Where each of Quipper's wires is. They are in the order of their numbers, with the spare ones last."""

    def __init__(self, routine: _Routine) -> None:
        names = {*routine.inputs}
        for _, x in routine.operations:
            names.update(x.outputs if isinstance(x, Call) else [x.wire] if isinstance(x, Event) else ())
        self.homes = {name: wire for wire, name in enumerate(sorted(names))}
        self.width = check_wires(len(names))
        self.live = {name: self.homes[name] for name in routine.inputs}
        self.ancillas: set[int] = set()
        self._busy, self._spare = {*self.live.values()}, list[int]()

    def find(self, names: Iterable[int]) -> list[int]:
        try:
            return [self.live[name] for name in names]
        except KeyError as error:
            raise FormatError(f"There is no wire {error} here: it has not started, or has ended.") from None

    def unbind(self, names: Sequence[int]) -> list[int]:
        wires = self.find(names)
        for name in names:
            del self.live[name]
        return wires

    def bind(self, names: Sequence[int], wires: Sequence[int]) -> None:
        for name, wire in zip(names, wires, strict=True):
            if name in self.live:
                raise FormatError(f"Wire {name} is started while it is in use.")
            self.live[name] = wire

    def fresh(self, name: int | None) -> int:
        """A wire in |0⟩, if possible the one for this name."""
        if name is not None and self.homes[name] not in self._busy:
            wire = self.homes[name]
        elif self._spare:
            wire = self._spare.pop()
        else:
            wire, self.width = self.width, check_wires(self.width + 1)
        self._busy.add(wire)
        self.ancillas.add(wire)
        return wire

    def release(self, wire: int, is_promised: bool = True) -> None:
        self._busy.remove(wire)
        self.ancillas.update([wire] * is_promised)
        self._spare += [wire] * (wire >= len(self.homes))

    def swaps_home(self) -> Iterator[Turn]:
        """A call may have left a name on another wire."""
        names = {wire: name for name, wire in self.live.items()}
        for name in [*self.live]:
            if (wire := self.live[name]) != (home := self.homes[name]):
                yield Turn("SWAP", (wire, home))
                del names[wire]
                if home in names:
                    names[wire], self.live[names[home]] = names[home], wire
                names[home], self.live[name] = name, home


class QuipperReader(Reader):
    def __init__(self, lines: Lines) -> None:
        self._lines = iter([(number, line) for number, line in lines if line and line[0] != "#"])
        self._known: dict[str, Operation | None] = {}
        # By name, and then by shape.
        self._subroutines: dict[str, dict[str, _Routine]] = defaultdict(dict)
        self._blocks: dict[_Routine, _Block] = {}

    def assemble(self) -> None:
        main = self._read_routine(is_controllable=False)
        for first in self._lines:
            self._read_subroutine(first)
        for routine in self._callees_first(main)[:-1]:
            wires = _Wires(routine)
            inputs, steps = wires.find(routine.inputs), list[Step]()
            for part in self._run(routine, wires):
                if isinstance(part, int | Reset):
                    raise not_unitary(f"{'QMeas' if isinstance(part, int) else 'Discarding'} in a subroutine")
                steps += part
            self._blocks[routine] = _Block(steps, inputs, wires.find(routine.outputs), wires.width)
        self._add_main(main)

    def _add_main(self, main: _Routine) -> None:
        wires = _Wires(main)
        # The number of wires is known only at the end.
        parts = [(self.line, part) for part in self._run(main, wires)]
        if [x for x in main.inputs if x in main.outputs] != [x for x in main.outputs if x in main.inputs]:
            raise FormatError("The Outputs are in another order than the Inputs. Write a swap as a gate.")
        parts.append((self.line, [*wires.swaps_home()]))
        names = [*wires.homes, *["of a subroutine"] * (wires.width - len(wires.homes))]
        self.assembly = Assembly([2] * wires.width, pad=False, names=names, measurements=self.measurements)
        for self.line, part in parts:
            if isinstance(part, int):
                self.measure([part])
            elif isinstance(part, Reset):
                self.assembly.add_operation(part)
            else:
                self.add(as_gates(part))
        if wires.ancillas:
            self.assembly.warn(
                f"Quipper's ancillas are now ordinary wires: {_runs(wires.ancillas)}. The circuit is the "
                "file's only where each wire that the file starts or ends is in |0⟩ at that point."
            )

    # The text

    def _next(self, expected: str) -> str:
        if (found := next(self._lines, None)) is None:
            raise FormatError(f"The file ends before its line `{expected}`.")
        self.line, text = found
        return text

    def _read_subroutine(self, first: tuple[int, str]) -> None:
        (self.line, text), values = first, list[str]()
        for pattern, example in _HEADING:
            text = self._next(example) if values else text
            if (match := pattern.fullmatch(text)) is None:
                raise FormatError(f"Expected a line such as `{example}`, not {text!r:.60}.")
            values.append(match[1])
        name, shape, control = values
        if shape in self._subroutines[name]:
            raise FormatError(f"The subroutine {name!r:.40} is defined twice with this shape.")
        self._subroutines[name][shape] = self._read_routine(control == "yes")

    def _read_routine(self, is_controllable: bool) -> _Routine:
        inputs = ends(self._next("Inputs"), "Inputs")
        if any(inputs.values()):
            raise not_unitary("A classical input, Cbit,")
        routine = _Routine([*inputs], is_controllable)
        while not (text := self._next("Outputs")).startswith("Outputs"):
            if text not in self._known:
                self._known[text] = operation(text, self.measurements)
            if (found := self._known[text]) is not None:
                routine.operations.append((self.line, found))
        routine.outputs, routine.last_line = ends(text, "Outputs"), self.line
        return routine

    # Calls

    def _callee(self, call: Call) -> _Routine:
        shapes = self._subroutines[call.name]
        if call.shape not in shapes and len(shapes) != 1:
            raise FormatError(f"The file has no subroutine {call.name!r:.40} of this shape.")
        return shapes.get(call.shape) or next(iter(shapes.values()))

    def _callees_first(self, main: _Routine) -> list[_Routine]:
        """The routines in use. Their sizes are checked here, before any is unfolded."""
        calls: dict[_Routine, list[tuple[int, Call, _Routine]]] = {}
        pending = [main]
        while pending:
            if (routine := pending.pop()) not in calls:
                calls[routine] = []
                for self.line, x in routine.operations:
                    if isinstance(x, Call):
                        calls[routine].append((self.line, x, self._callee(x)))
                pending += [callee for *_, callee in calls[routine]]
        try:
            sorter = graphlib.TopologicalSorter({x: [y for *_, y in found] for x, found in calls.items()})
            order = [*sorter.static_order()]
        except graphlib.CycleError as error:
            callee, caller = error.args[1][:2]
            self.line = next(line for line, _, x in calls[caller] if x is callee)
            raise FormatError("This subroutine ends up calling itself.") from None
        sizes, depths = {x: 1 + len(x.operations) for x in order}, dict.fromkeys(order, 0)
        for routine in order:
            for self.line, call, callee in calls[routine]:
                sizes[routine] += call.repeats * (sizes[callee] - (sizes[callee] > 1))
                depths[routine] = max(depths[routine], depths[callee] + 1)
                check_gate_count(sizes[routine])
                if depths[routine] > MAX_NESTING:
                    raise FormatError(f"The subroutines are nested past the limit of {MAX_NESTING} levels.")
        return order

    def _run(self, routine: _Routine, wires: _Wires) -> Iterator[Sequence[Step] | int | Reset]:
        """For each line its steps, the wire that it measures, or its reset.

        A measured wire keeps its level, so it stands for its classical bit, and controls gates as that would.
        """
        measured: set[int] = set()
        for self.line, x in routine.operations:
            if isinstance(x, Gates):
                yield placed(x.steps, wires.find(x.wires))
            elif isinstance(x, Call):
                yield self._call(x, wires)
            elif x.name == "QMeas":
                measured.add(x.wire)
                yield wires.find([x.wire])[0]
            elif x.name in ("QDiscard", "CDiscard", "CTerm"):
                measured.discard(x.wire)
                wires.release(wire := wires.unbind([x.wire])[0], is_promised=False)
                yield Reset(wire)
            else:
                if x.name in ("QInit", "CInit"):
                    wires.bind([x.wire], [wire := wires.fresh(x.wire)])
                    measured.update([x.wire] * (x.name == "CInit"))
                elif x.wire in measured:
                    raise not_unitary("QTerm after a measurement")
                else:
                    wires.release(wire := wires.unbind([x.wire])[0])
                yield [Turn("X", (wire,))] * x.level
        self.line = routine.last_line
        if wrong := routine.outputs.items() ^ {(name, name in measured) for name in wires.live}:
            raise FormatError(
                f"The Outputs must list the wires in use, as Cbit if measured. See wire {min(wrong)[0]}."
            )

    def _call(self, call: Call, wires: _Wires) -> Sequence[Step]:
        callee = self._callee(call)
        steps, inputs, outputs, width = self._blocks[callee]
        if call.is_inverse:
            steps, inputs, outputs = inverse(steps), outputs, inputs
        if (len(call.inputs), len(call.outputs)) != (len(inputs), len(outputs)):
            raise FormatError(f"{call.name!r:.40} takes {len(inputs)} wire(s) and gives {len(outputs)}.")
        if call.repeats != 1 and len(inputs) != len(outputs):
            raise FormatError(f"{call.name!r:.40} changes the number of wires, so it cannot be repeated.")
        if call.controls and not (callee.is_controllable and inputs == outputs):
            raise FormatError(
                f"{call.name!r:.40} cannot be controlled: it is marked so, "
                "or it starts, ends or renames wires."
            )
        controls = tuple((wires.find([name])[0], level) for name, level in call.controls)
        current, names, found = wires.unbind(call.inputs), dict(zip(outputs, call.outputs, strict=True)), []
        # A subroutine that leaves its wires in place is the same each time.
        rounds, repeats = (1, call.repeats) if inputs == outputs else (call.repeats, 1)
        check_gate_count(rounds * width)
        for _ in range(rounds):
            given = dict(zip(inputs, current, strict=True))
            places = [given[x] if x in given else wires.fresh(names.get(x)) for x in range(width)]
            found += [*controlled(placed(steps, places), controls)] * repeats
            current = [places[x] for x in outputs]
            for wire in {*places} - {*current}:
                wires.release(wire)
        wires.bind(call.outputs, current)
        return found


def _runs(wires: set[int]) -> str:
    groups = itertools.groupby(enumerate(sorted(wires)), lambda pair: pair[1] - pair[0])
    runs = [[wire for _, wire in group] for _, group in groups]
    texts = [f"{run[0]} to {run[-1]}" if len(run) > 4 else ", ".join(map(str, run)) for run in runs]
    return ", ".join(texts[:50]) + ", …" * (len(texts) > 50)
