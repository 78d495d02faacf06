"""The gate set. Each gate's diagram has a fixed size, whatever d and the power are."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from pyzx.symbolic import Poly

from ..algebra import labels
from ..algebra.labels import Phases
from ..algebra.modular import as_integer, is_prime, is_unit
from ..algebra.numbers import Angle
from ..algebra.polynomials import Values
from ..algebra.stabilisers import stabiliser_parts
from ..algebra.symbolic import substituted
from ..diagram.generators import PLAIN_GREEN, Dualiser, Hadamard, Multiplier, XSpider, ZSpider
from ..diagram.sheet import Sheet
from ..diagram.wiring import Diagram
from ..errors import CircuitError


@dataclass(frozen=True, init=False, repr=False)
class Gate:
    """A gate of the set, raised to an integer power. `factor` is for MUL and `angles` for PHASE.

    >>> Gate("CX", 0, 1, power=2)
    Gate('SUM', 0, 1, power=2)
    """

    name: str
    wires: tuple[int, ...]
    power: int
    factor: int | None
    _spider: ZSpider | None

    def __init__(
        self, name: str, *wires: int, power: int = 1, factor: int | None = None, angles: Any = None
    ) -> None:
        known = ALIASES.get(name.upper(), name.upper()) if isinstance(name, str) else ""
        if known not in KINDS:
            raise CircuitError(f"Unknown gate {name!r:.60}. The gates are {', '.join(KINDS)} (with angles=).")
        kind = KINDS[known]
        for option, value in ("factor", factor), ("angles", angles):
            if (value is None) == (kind.option == option):
                raise CircuitError(f"{known} {'needs' if value is None else 'does not take'} {option}=.")
        wires = tuple(as_integer(wire, f"A wire of {known}", CircuitError) for wire in wires)
        if len(set(wires)) != len(wires) or len(wires) != kind.wires:
            raise CircuitError(f"{known} takes {kind.wires} distinct wire(s), not {wires}.")
        vars(self).update(
            name=known,
            wires=wires,
            power=as_integer(power, f"The power of {known}", CircuitError),
            factor=None if factor is None else as_integer(factor, "The factor of MUL", CircuitError),
            _spider=None if angles is None else ZSpider(angles),
        )

    @property
    def angles(self) -> tuple[Angle | Poly, ...] | None:
        return None if self._spider is None else self._spider.angles

    def _with(self, wires: Iterable[int], power: int) -> "Gate":
        angles = self._spider and self._spider._label
        return Gate(self.name, *wires, power=power, factor=self.factor, angles=angles)

    def _substituted(self, values: Values) -> "Gate":
        if self._spider is None or not self._spider._label.variables:
            return self
        return Gate(self.name, *self.wires, power=self.power, angles=substituted(self._spider._label, values))

    def to_adjoint(self) -> "Gate":
        return self._with(self.wires, -self.power)

    def __repr__(self) -> str:
        parts = [repr(self.name), *map(str, self.wires)]
        parts += [f"power={self.power}"] * (self.power != 1)
        parts += [f"factor={self.factor}"] * (self.factor is not None)
        parts += [f"angles={repr(self._spider)[len('ZSpider(') : -1]}"] * (self._spider is not None)
        return f"Gate({', '.join(parts)})"


def check_gate(gate: Gate, qudits: int, dim: int) -> None:
    """Raise unless the gate fits a circuit of this size and dimension."""
    if not isinstance(gate, Gate):
        raise CircuitError(
            f"Expected a gate's name or a zxw.Gate, not {gate!r:.60}. zxw.from_pyzx converts circuits."
        )
    for wire in gate.wires:
        if not 0 <= wire < qudits:
            raise CircuitError(f"{gate!r} uses wire {wire}, but the wires are 0 to {qudits - 1}.")
    if gate._spider is not None:
        labels.check_fits(gate._spider._label, dim, f"PHASE on wire {gate.wires[0]}")
    if gate.factor is not None and not is_unit(gate.factor, dim):
        raise CircuitError(f"{gate!r} is not unitary: the factor must be coprime to d = {dim}.")
    if gate.name == "T" and not is_prime(dim):
        raise CircuitError(f"T is defined for prime d only, not d = {dim}. Use PHASE with your own angles.")


def diagonal(gate: Gate, dim: int) -> Phases | None:
    """The label of a diagonal gate on one wire, with its power taken."""
    if gate._spider is not None:
        return gate._spider._label if gate.power == 1 else gate._spider._label.power(gate.power)
    if gate.name == "Z":
        return labels.stabiliser(dim, gate.power, 0)
    if gate.name == "S":
        return labels.stabiliser(dim, 0, gate.power)
    if gate.name == "T":
        step = {2: Fraction(1, 4), 3: Fraction(2, 9)}.get(dim, Fraction(2, dim))
        return labels.from_function(dim, lambda k: step * gate.power * k**3)
    return None


def is_clifford(gate: Gate, dim: int) -> bool:
    label = diagonal(gate, dim)
    return label is None or stabiliser_parts(label, dim) is not None


def draw(gates: Iterable[Gate], qudits: int, dim: int) -> tuple[Diagram, list[int]]:
    """The diagram, and for each gate the last vertex on its first wire."""
    sheet, vertices = Sheet(qudits, dim), []
    for gate in gates:
        KINDS[gate.name].draw(sheet, gate)
        vertices.append(sheet.ends[gate.wires[0]])
    return sheet.finish(), vertices


def _draw_diagonal(sheet: Sheet, gate: Gate) -> None:
    (wire,) = gate.wires
    # A list of angles is two columns wide.
    row = sheet.wide_column(wire) if sheet.dim > 2 else None
    sheet.append(ZSpider(diagonal(gate, sheet.dim)), wire, row)


def _draw_x(sheet: Sheet, gate: Gate) -> None:
    sheet.append(XSpider(-gate.power % sheet.dim), *gate.wires)


def _draw_h(sheet: Sheet, gate: Gate) -> None:
    if turns := gate.power % 4:
        sheet.append((Hadamard(), Dualiser(), Hadamard(-1))[turns - 1], *gate.wires)


def _draw_mul(sheet: Sheet, gate: Gate) -> None:
    assert gate.factor is not None
    sheet.append(Multiplier(pow(gate.factor, gate.power, sheet.dim)), *gate.wires)


def _draw_sum(sheet: Sheet, gate: Gate) -> None:
    m = gate.power % sheet.dim
    sheet.bridge(gate.wires, PLAIN_GREEN, None if m == 1 else Multiplier(m), XSpider())


def _draw_cz(sheet: Sheet, gate: Gate) -> None:
    sheet.bridge(gate.wires, PLAIN_GREEN, Hadamard(gate.power % sheet.dim), PLAIN_GREEN)
    sheet.diagram.scalar.add_dim_power(1)


def _draw_swap(sheet: Sheet, gate: Gate) -> None:
    """Plain spiders at the four corners keep the crossing in its own column."""
    if gate.power % 2:
        a, b = gate.wires
        for is_before in True, False:
            row = sheet.column(a, b)
            sheet.append(PLAIN_GREEN, a, row)
            sheet.append(PLAIN_GREEN, b, row)
            if is_before:
                sheet.ends[a], sheet.ends[b] = sheet.ends[b], sheet.ends[a]


class Kind(NamedTuple):
    wires: int
    draw: Callable[[Sheet, Gate], None]
    option: str | None = None


KINDS = {
    "X": Kind(1, _draw_x),
    "Z": Kind(1, _draw_diagonal),
    "H": Kind(1, _draw_h),
    "S": Kind(1, _draw_diagonal),
    "T": Kind(1, _draw_diagonal),
    "SUM": Kind(2, _draw_sum),
    "CZ": Kind(2, _draw_cz),
    "SWAP": Kind(2, _draw_swap),
    "MUL": Kind(1, _draw_mul, "factor"),
    "PHASE": Kind(1, _draw_diagonal, "angles"),
}
ALIASES = {"CX": "SUM", "CNOT": "SUM", "HAD": "H", "NOT": "X"}
