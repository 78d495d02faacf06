"""The gate set."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

import numpy as np
from pyzx.symbolic import Poly

from ..algebra import labels, numbers, polynomials, tolerances
from ..algebra.exact import Exact
from ..algebra.expressions import refuse, substituted_angle
from ..algebra.labels import Phases
from ..algebra.modular import as_integer, is_prime, is_unit
from ..algebra.numbers import Angle, ComplexArray
from ..algebra.polynomials import Values
from ..algebra.symbolic import substituted
from ..diagram.generators import ZSpider, label_of
from ..diagram.naming import gate_phases
from ..diagram.sheet import Dims, dim_at
from ..errors import CircuitError, DiagramError, DimensionError

MAX_MATRIX_SIDE = 4096
# Rounding grows with the power of a matrix.
_MAX_MATRIX_POWER = 2**20


class Kind(NamedTuple):
    # None for any number.
    wires: int | None
    options: tuple[str, ...] = ()


KINDS = dict.fromkeys("XZHST", Kind(1)) | dict.fromkeys(("SUM", "CZ", "SWAP"), Kind(2))
KINDS |= {"MUL": Kind(1, ("factor",)), "PHASE": Kind(1, ("angles",))}
# What extraction makes, and reduction understands whole.
BASIC = frozenset(KINDS)
KINDS |= {
    "TOF": Kind(3),
    "CCZ": Kind(3),
    "PERM": Kind(1, ("images",)),
    "ROT": Kind(1, ("levels", "theta", "phi")),
    "UNITARY": Kind(None, ("matrix",)),
}
DIAGONAL_GATES = frozenset(("Z", "S", "T", "PHASE", "CZ", "CCZ"))
OPTIONS = tuple(option for kind in KINDS.values() for option in kind.options)
ALIASES = {"CX": "SUM", "CNOT": "SUM", "HAD": "H", "NOT": "X", "CCX": "TOF", "TOFFOLI": "TOF"}


@dataclass(frozen=True, init=False, repr=False)
class Gate:
    """One gate of a circuit. `Circuit.add_gate` takes the same arguments, and makes it for you.

    Args:
        name: X, Z, H, S, T, MUL, PHASE, PERM or ROT on one wire; SUM, CZ or SWAP on two; TOF or CCZ on three;
            or UNITARY on any number. PyZX's names, such as CNOT and HAD, are accepted too.
        *wires: The wires that it acts on. For SUM and TOF, the target comes last.
        power: An integer to raise the gate to. The power −1 is the inverse.
        factor: For MUL, the number that multiplies the level. It must be coprime to d.
        angles: For PHASE, the angles of levels 1 to d − 1, in units of π.
        images: For PERM, the level that each level goes to.
        levels: For ROT, the two levels that it rotates between.
        theta: For ROT, the angle of rotation, in units of π.
        phi: For ROT, the angle of its axis, in units of π. It is 0 by default.
        matrix: For UNITARY, its matrix.
        controls: A level for each of some other wires. The gate acts only where they are at those levels.

    >>> Gate("CX", 0, 1, power=2, controls={2: 0})
    Gate('SUM', 0, 1, power=2, controls={2: 0})
    """

    name: str
    wires: tuple[int, ...]
    power: int = 1
    factor: int | None = None
    images: tuple[int, ...] | None = None
    levels: tuple[int, ...] | None = None
    theta: Angle | Poly | None = None
    phi: Angle | Poly | None = None
    _spider: ZSpider | None = None
    _matrix: bytes | None = None
    _controls: tuple[tuple[int, int], ...] = ()
    # False for the subclasses in `operations.py`.
    _is_unitary: ClassVar[bool] = True

    def __init__(
        self,
        name: str,
        *wires: int,
        power: int = 1,
        factor: int | None = None,
        angles: Any = None,
        images: Sequence[int] | None = None,
        levels: Sequence[int] | None = None,
        theta: Angle | Poly | None = None,
        phi: Angle | Poly | None = None,
        matrix: Any = None,
        controls: Mapping[int, int] | None = None,
    ) -> None:
        known = ALIASES.get(name.upper(), name.upper()) if isinstance(name, str) else ""
        if known not in KINDS:
            raise CircuitError(
                f"Unknown gate {name!r:.60}. The gates are {', '.join(KINDS)}. A circuit also has the "
                "methods measure, reset and add_noise."
            )
        kind, fields = KINDS[known], vars(self)
        phi = 0 if known == "ROT" and phi is None else phi
        for option, value in zip(OPTIONS, (factor, angles, images, levels, theta, phi, matrix), strict=True):
            if (value is None) == (option in kind.options):
                raise CircuitError(f"{known} {'needs' if value is None else 'does not take'} {option}=.")
            if value is not None:
                field, parse = _PARSERS[option]
                fields[field] = parse(value, f"{option}= of {known}")
        wires = _integers(wires, f"The wires of {known}")
        if len(set(wires)) != len(wires) or kind.wires not in (None, len(wires)):
            raise CircuitError(f"{name.upper()} takes {kind.wires or 'only'} distinct wire(s), not {wires}.")
        fields.update(name=known, wires=wires, power=as_integer(power, "A gate's power", CircuitError))
        if controls is not None:
            fields["_controls"] = _as_controls(controls, wires)
        if matrix is not None and abs(self.power) > _MAX_MATRIX_POWER:
            raise CircuitError(
                f"The power of a UNITARY is limited to {_MAX_MATRIX_POWER:,}. Give the matrix."
            )

    @property
    def angles(self) -> tuple[Angle | Poly, ...] | None:
        """The d − 1 angles of a PHASE gate, in units of π. For other gates it is None."""
        return None if self._spider is None else self._spider.angles

    @property
    def matrix(self) -> ComplexArray | None:
        """The matrix of a UNITARY gate, as it was given. For other gates it is None."""
        if self._matrix is None:
            return None
        side = math.isqrt(len(self._matrix) // 16)
        return np.ndarray((side, side), complex, self._matrix)

    @property
    def controls(self) -> dict[int, int]:
        """The level at which each control wire lets the gate act, by wire."""
        return dict(self._controls)

    @property
    def _all_wires(self) -> tuple[int, ...]:
        return (*self.controls, *self.wires) if self._controls else self.wires

    @property
    def _is_basic(self) -> bool:
        return self.name in BASIC and not self._controls

    @property
    def _variables(self) -> frozenset[str]:
        if has_variable_rotation(self):
            return polynomials.names(map(polynomials.from_pyzx, (self.theta, self.phi)))
        return frozenset() if self._spider is None else label_of(self._spider).variables

    def _with(self, **fields: Any) -> "Gate":
        """A copy with other fields, which are not checked."""
        gate = object.__new__(type(self))
        vars(gate).update(vars(self), **fields)
        return gate

    def _moved(self, wires: Sequence[int] | Mapping[int, int]) -> "Gate":
        """With wire i on wires[i]."""
        controls = tuple(sorted((wires[wire], level) for wire, level in self._controls))
        return self._with(wires=tuple(wires[wire] for wire in self.wires), _controls=controls)

    def _substituted(self, values: Values) -> "Gate":
        if has_variable_rotation(self):
            found = (substituted_angle(polynomials.from_pyzx(x), values) for x in (self.theta, self.phi))
            theta, phi = (_as_real(polynomials.to_exact_poly(x), "An angle of ROT") for x in found)
            return self._with(theta=theta, phi=phi)
        if self._spider is None or not label_of(self._spider).variables:
            return self
        return self._with(_spider=ZSpider(substituted(label_of(self._spider), values)))

    def to_adjoint(self) -> "Gate":
        """Return the inverse gate, which has the opposite power."""
        return self._with(power=-self.power)

    def __repr__(self) -> str:
        parts = [repr(self.name), *map(str, self.wires)]
        parts += [f"power={self.power}"] * (self.power != 1)
        parts += [
            f"{x}={getattr(self, x)!r:.200}"
            for x in KINDS[self.name].options
            if x not in ("angles", "matrix")
        ]
        parts += [f"angles={repr(self._spider)[len('ZSpider(') : -1]}"] * (self._spider is not None)
        if self.matrix is not None:
            parts.append("matrix=<{} × {}>".format(*self.matrix.shape))
        parts += [f"controls={self.controls}"] * bool(self._controls)
        return f"Gate({', '.join(parts)})"


# What the floors above may ask of a gate. As methods, these would be part of the public class.


def all_wires(gate: Gate) -> tuple[int, ...]:
    """The controls, and then the targets."""
    return gate._all_wires


def target_dim(gate: Gate, dims: Dims) -> int:
    """That of its last wire, in which its power counts."""
    return dims if isinstance(dims, int) else dims[(0, *gate._all_wires)[-1]]


def crosses(gate: Gate, dims: Dims) -> bool:
    """Whether its wires, controls included, differ in dimension."""
    return not isinstance(dims, int) and len({dims[wire] for wire in gate._all_wires}) > 1


def spider_of(gate: Gate) -> ZSpider | None:
    return gate._spider


def has_variable_rotation(gate: Gate) -> bool:
    return isinstance(gate.theta, Poly) or isinstance(gate.phi, Poly)


def fixed_angles(rotation: Gate) -> tuple[Angle, Angle]:
    """θ and φ of a ROT. It raises `UnboundError` if they have variables."""
    assert rotation.theta is not None and rotation.phi is not None
    if isinstance(rotation.theta, Poly) or isinstance(rotation.phi, Poly):
        refuse(rotation._variables)
    return rotation.theta, rotation.phi


def moved(gate: Gate, wires: Sequence[int] | Mapping[int, int]) -> Gate:
    return gate._moved(wires)


def uncontrolled(gate: Gate) -> Gate:
    return gate._with(_controls=())


def controlled_by(gate: Gate, controls: Iterable[tuple[int, int]]) -> Gate:
    """With more wires as controls, each with its level. They are not checked."""
    return gate._with(_controls=tuple(sorted((*gate._controls, *controls))))


def repeated(gate: Gate, times: int) -> Gate:
    return gate._with(power=gate.power * times)


def _integers(values: Any, what: str) -> tuple[int, ...]:
    if not isinstance(values, Iterable) or isinstance(values, str | set | dict):
        raise CircuitError(f"{what} must be a list of integers, not {values!r:.60}.")
    return tuple([x if type(x) is int else as_integer(x, f"Each of {what}", CircuitError) for x in values])


def _as_spider(angles: Any, what: str) -> ZSpider:
    try:
        return ZSpider(angles)
    except DiagramError as error:
        raise type(error)(f"{what}: {error}") from None


def _as_images(values: Any, what: str) -> tuple[int, ...]:
    images = _integers(values, what)
    if sorted(images) != list(range(len(images))):
        raise CircuitError(f"{what} must list each of the levels 0 to d − 1 once, not {values!r:.60}.")
    return images


def _as_levels(values: Any, what: str) -> tuple[int, ...]:
    levels = _integers(values, what)
    if not len(levels) == len(set(levels)) == 2:
        raise CircuitError(f"{what} must be two different levels, not {values!r:.60}.")
    return levels


def _as_real(value: Any, what: str) -> Angle | Poly:
    try:
        if isinstance(value, Poly):
            polynomials.check_real([polynomial := polynomials.from_pyzx(value)])
            rest, value = polynomials.split(polynomial)
            if rest:
                return polynomials.to_exact_poly(polynomial)
        number = numbers.as_number(value, what)
    except DiagramError as error:
        raise CircuitError(str(error)) from None
    if isinstance(number, Exact) and number == number.conjugate() and numbers.fits_float(number):
        return float(number)
    if not isinstance(number, int | Fraction | float) or not numbers.fits_float(number):
        raise CircuitError(f"{what} must be a real number in units of π, not {value!r:.60}.")
    return number


def _as_matrix(value: Any, what: str) -> bytes:
    if max(getattr(value, "shape", ()), default=0) > MAX_MATRIX_SIDE:
        raise CircuitError(f"{what} has a side above the limit of {MAX_MATRIX_SIDE:,}. Split the gate up.")
    try:
        matrix = np.array(value.toarray() if hasattr(value, "toarray") else value, complex)
    except (TypeError, ValueError, OverflowError):
        raise CircuitError(f"{what} must be a square array of numbers, not {value!r:.60}.") from None
    if matrix.ndim != 2 or not 0 < len(matrix) == matrix.shape[1] <= MAX_MATRIX_SIDE:
        raise CircuitError(
            f"{what} must be square, with a side up to {MAX_MATRIX_SIDE:,}, not {matrix.shape}."
        )
    with np.errstate(all="ignore"):
        gaps = matrix.dot(matrix.conj().T).ravel()
        gaps[:: len(matrix) + 1] -= 1
        error = abs(gaps).max()
    if not error <= tolerances.TYPED:
        raise CircuitError(
            f"{what} is not unitary: UU† is off by {error:.2g}. zxw.from_matrix takes any matrix."
        )
    # Adding 0 turns −0.0 into 0.0, so that equal matrices have equal bytes.
    return bytes((matrix + 0).tobytes())


def _as_controls(given: Any, wires: tuple[int, ...]) -> tuple[tuple[int, int], ...]:
    if not isinstance(given, Mapping):
        raise CircuitError(f"controls= must give a level for each wire, as in {{0: 2}}, not {given!r:.60}.")
    controls = dict(zip(*(_integers(list(x), "controls=") for x in (given, given.values())), strict=True))
    if shared := controls.keys() & wires:
        raise CircuitError(f"Wire {min(shared)} is both a control and a target. Control on another.")
    return tuple(sorted(controls.items()))


_PARSERS: dict[str, tuple[str, Any]] = {
    "factor": ("factor", lambda value, what: as_integer(value, what, CircuitError)),
    "angles": ("_spider", _as_spider),
    "images": ("images", _as_images),
    "levels": ("levels", _as_levels),
    "theta": ("theta", _as_real),
    "phi": ("phi", _as_real),
    "matrix": ("_matrix", _as_matrix),
}


def check_gate(gate: Gate, qudits: int, dims: Dims) -> None:
    """Raise unless the gate is unitary, and fits a circuit of this size and dimension."""
    if not isinstance(gate, Gate):
        raise CircuitError(
            f"Expected a gate's name or a zxw.Gate, not {gate!r:.60}. zxw.from_pyzx converts circuits."
        )
    if not gate._is_unitary:
        raise CircuitError(
            f"{gate!r} is not unitary, and this needs a circuit that is. A circuit that measures or has "
            "noise goes to to_graph(doubled=True), zxw.sample, zxw.probabilities or zxw.density_matrix."
        )
    check_wires(gate, qudits)
    dim = dims if isinstance(dims, int) else _checked_dim(gate, dims)
    if gate._spider is not None:
        labels.check_fits(label_of(gate._spider), dim, f"PHASE on wire {gate.wires[0]}")
    if gate.factor is not None and not is_unit(gate.factor, dim):
        raise CircuitError(f"{gate!r} is not unitary: the factor must be coprime to d = {dim}.")
    if not gate._is_basic:
        _check_sizes(gate, dims)
    if gate.name == "T" and not is_prime(dim):
        raise CircuitError(f"T is defined for prime d only, not d = {dim}. Use PHASE with your own angles.")


def check_wires(gate: Gate, qudits: int, name: str = "") -> None:
    for wire in gate._all_wires:
        if not 0 <= wire < qudits:
            raise CircuitError(f"{name or repr(gate)} uses wire {wire}, but the wires are 0 to {qudits - 1}.")


_INSTEAD = {
    "SWAP": "zxw.mixed.swap crosses unequal wires in a diagram.",
    "CZ": "Use Z with controls=, or SUM between H† and H on its target, which is ω^(c·t) in the target's d.",
    "TOF": "Use X or SUM with controls=.",
    "CCZ": "Use Z with controls=.",
}


def _checked_dim(gate: Gate, dims: tuple[int, ...]) -> int:
    found = [dims[wire] for wire in gate.wires]
    if gate.name in _INSTEAD and len(set(found)) > 1:
        raise DimensionError(
            f"{gate!r} needs wires of one dimension, but they have {found}. {_INSTEAD[gate.name]}"
        )
    return found[-1] if found else dims[0]


def check_side_fits(gate: Gate, side: int, dims: Dims, what: str) -> None:
    found = [dim_at(dims, wire) for wire in gate.wires[:64]]
    if side != math.prod(found):
        wanted = f"{dims}^{len(gate.wires)}" if isinstance(dims, int) else " × ".join(map(str, found)) or 1
        raise DimensionError(f"{gate!r} needs {what} with the side {wanted}, for its wires.")


def _check_sizes(gate: Gate, dims: Dims) -> None:
    for wire, level in *gate._controls, *((gate.wires[0], level) for level in gate.levels or ()):
        if not 0 <= level < (dim := dim_at(dims, wire)):
            raise DimensionError(
                f"{gate!r} names level {level}, but with d = {dim} the levels are 0 to {dim - 1}."
            )
    if gate.images is not None and len(gate.images) != (dim := dim_at(dims, gate.wires[0])):
        raise DimensionError(
            f"{gate!r} has {len(gate.images)} images, but d = {dim} needs one for each level."
        )
    if gate._matrix is not None:
        check_side_fits(gate, math.isqrt(len(gate._matrix) // 16), dims, "a matrix")


def diagonal(gate: Gate, dim: int) -> Phases | None:
    """The label of a diagonal gate on one wire, with its power taken and without its controls."""
    if gate._spider is not None:
        return label_of(gate._spider) if gate.power == 1 else label_of(gate._spider).power(gate.power)
    return _named_diagonal(gate.name, gate.power, dim) if gate.name in ("Z", "S", "T") else None


@lru_cache(maxsize=4096)
def _named_diagonal(name: str, power: int, dim: int) -> Phases:
    if name != "T":
        return labels.stabiliser(dim, power * (name == "Z"), power * (name == "S"))
    return gate_phases(dim, 0, 0, power)
