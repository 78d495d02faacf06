"""What a circuit holds besides unitary gates: measurements, resets, noise, and gates that hang on outcomes.

Each is a `Gate`, as in PyZX, so that a circuit stays one list. `check_gate` refuses them all, and so does
every routine for unitaries. `check_operation` takes them.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np
from pyzx.symbolic import Poly

from ..algebra import numbers, polynomials, tolerances
from ..algebra.modular import as_integer
from ..algebra.numbers import ComplexArray, Number
from ..algebra.polynomials import Polynomial, Values
from ..diagram.sheet import Dims, dim_at
from ..errors import CircuitError, DiagramError, DimensionError
from .gates import MAX_MATRIX_SIDE, Gate, check_gate, check_side_fits, check_wires

NOISES = ("DEPOLARISE", "X", "Z", "KRAUS")
_SPELLINGS = {"DEPOLARIZE": "DEPOLARISE"}


@dataclass(frozen=True, init=False, repr=False)
class Operation(Gate):
    """A step of a circuit that is no unitary."""

    _is_unitary = False

    def __init__(self, name: str, wires: Iterable[int], **fields: Any) -> None:
        wires = tuple(as_integer(wire, f"A wire of {name}", CircuitError) for wire in wires)
        if len(set(wires)) < len(wires):
            raise CircuitError(f"{name} takes distinct wires, not {wires}.")
        vars(self).update(fields, name=name, wires=wires)

    def to_adjoint(self) -> NoReturn:
        raise CircuitError(f"{self!r} is not unitary, so it has no inverse. Invert the gates around it.")


@dataclass(frozen=True, init=False, repr=False)
class Measurement(Operation):
    """It reads the wire's level and leaves the wire there. The circuit's k-th has the `outcome` k."""

    outcome: int = 0

    def __init__(self, wire: int, outcome: int) -> None:
        super().__init__("MEASURE", [wire], outcome=as_integer(outcome, "An outcome", CircuitError))

    def __repr__(self) -> str:
        return f"Measurement({self.wires[0]}, outcome={self.outcome})"


@dataclass(frozen=True, init=False, repr=False)
class Reset(Operation):
    """It discards the wire, and starts it again in |0⟩."""

    def __init__(self, wire: int) -> None:
        super().__init__("RESET", [wire])

    def __repr__(self) -> str:
        return f"Reset({self.wires[0]})"


@dataclass(frozen=True, init=False, repr=False)
class Noise(Operation):
    """A channel of one of the kinds in `NOISES`."""

    kind: str = ""
    _strength: Polynomial = ()
    _operators: tuple[bytes, ...] = ()

    def __init__(self, kind: str, *wires: int, p: Any = None, operators: Any = None) -> None:
        known = _SPELLINGS.get(kind.upper(), kind.upper()) if isinstance(kind, str) else ""
        if known not in NOISES:
            raise CircuitError(f"Unknown noise {kind!r:.60}. The kinds are {', '.join(NOISES)}.")
        if (p is None, operators is None) != (known == "KRAUS", known != "KRAUS"):
            wanted, other = ("operators=", "p=") if known == "KRAUS" else ("p=", "operators=")
            raise CircuitError(f"{known} noise needs {wanted}, and does not take {other}.")
        if not wires:
            raise CircuitError(f"{known} noise needs a wire.")
        if len(wires) > 1 and known in ("X", "Z"):
            raise CircuitError(f"{known} noise takes one wire, not {wires}. Add it to each in turn.")
        fields = {"_operators": _as_operators(operators)} if p is None else {"_strength": _as_strength(p)}
        super().__init__("NOISE", wires, kind=known, **fields)

    @property
    def p(self) -> Number | Poly | None:
        """The probability of an error; None for Kraus operators."""
        variable, constant = polynomials.split(self._strength)
        return None if self._operators else polynomials.to_pyzx(self._strength) if variable else constant

    @property
    def operators(self) -> list[ComplexArray]:
        """The Kraus operators, if they were given."""
        flat = [np.frombuffer(entries, complex) for entries in self._operators]
        return [entries.reshape(math.isqrt(len(entries)), -1) for entries in flat]

    def _substituted(self, values: Values) -> Gate:
        return self._with(_strength=_checked_strength(polynomials.substituted(self._strength, values)))

    @property
    def _variables(self) -> frozenset[str]:
        return polynomials.names([self._strength])

    def __repr__(self) -> str:
        detail = f"operators=<{len(self._operators)}>" if self._operators else f"p={self.p}"
        return f"Noise({self.kind!r}, {', '.join(map(str, self.wires))}, {detail})"


@dataclass(frozen=True, init=False, repr=False)
class Conditional(Operation):
    """`gate`, if each outcome in `when` has its value, as many times as the outcome `per` says."""

    gate: Gate = field(kw_only=True)
    per: int | None = None
    _when: tuple[tuple[int, int], ...] = ()

    def __init__(self, gate: Gate, when: Mapping[int, int] | None = None, per: int | None = None) -> None:
        if isinstance(gate, Operation):
            raise CircuitError(f"Only a unitary gate can depend on outcomes, and {gate!r} is none.")
        if not isinstance(when, Mapping | None):
            raise CircuitError(f"when= must give a value for each outcome, as in {{m: 2}}, not {when!r:.60}.")
        values = {
            as_integer(m, "An outcome in when=", CircuitError): as_integer(
                x, "A value in when=", CircuitError
            )
            for m, x in (when or {}).items()
        }
        per = None if per is None else as_integer(per, "per=, the number of an outcome,", CircuitError)
        super().__init__("IF", gate._all_wires, gate=gate, per=per, _when=tuple(sorted(values.items())))

    @property
    def when(self) -> dict[int, int]:
        return dict(self._when)

    @property
    def outcomes(self) -> list[int]:
        """All that it depends on."""
        return sorted({*self.when, *([] if self.per is None else [self.per])})

    def _moved(self, wires: Sequence[int] | Mapping[int, int]) -> Gate:
        return Conditional(self.gate._moved(wires), self.when, self.per)

    def _substituted(self, values: Values) -> Gate:
        return self._with(gate=self.gate._substituted(values))

    @property
    def _variables(self) -> frozenset[str]:
        return self.gate._variables

    def __repr__(self) -> str:
        parts = [f"when={self.when}"] * bool(self._when) + [f"per={self.per}"] * (self.per is not None)
        return f"Conditional({', '.join([repr(self.gate), *parts])})"


def strength_of(noise: Noise) -> Polynomial:
    return noise._strength


def noise_with_strength(kind: str, wires: Sequence[int], strength: Polynomial) -> Noise:
    """Unlike PyZX's polynomials, this keeps exact coefficients."""
    noise = Noise(kind, *wires, p=0)
    vars(noise)["_strength"] = _checked_strength(strength)
    return noise


def renumbered(gate: Gate, number: Callable[[int], int]) -> Gate:
    """With each outcome m as number(m)."""
    if isinstance(gate, Measurement):
        return gate._with(outcome=number(gate.outcome))
    if isinstance(gate, Conditional):
        when = {number(m): value for m, value in gate.when.items()}
        return Conditional(gate.gate, when, None if gate.per is None else number(gate.per))
    return gate


def outcome_count(gates: Sequence[Gate]) -> int:
    """It reads back only as far as the last measurement."""
    return next((gate.outcome + 1 for gate in reversed(gates) if isinstance(gate, Measurement)), 0)


def _as_strength(p: Any) -> Polynomial:
    try:
        return _checked_strength(
            polynomials.from_pyzx(p if isinstance(p, Poly) else numbers.as_number(p, "The probability p="))
        )
    except DiagramError as error:
        raise CircuitError(str(error)) from None


def _checked_strength(strength: Polynomial) -> Polynomial:
    variable, constant = polynomials.split(strength)
    if any(c != c.conjugate() for _, c in strength):
        raise CircuitError("The probability p= must be real.")
    if not variable and not (numbers.fits_float(constant) and 0 <= complex(constant).real <= 1):
        raise CircuitError(f"The probability p= must be between 0 and 1, not {constant!s:.60}.")
    return strength


def _as_operators(given: Any) -> tuple[bytes, ...]:
    try:
        listed = [*given]
        if sum(math.prod(getattr(x, "shape", ())) for x in listed) > MAX_MATRIX_SIDE**2:
            raise OverflowError
        stack = np.array([x.toarray() if hasattr(x, "toarray") else x for x in listed], complex)
    except (TypeError, ValueError, OverflowError):
        stack = np.zeros(0, complex)
    if stack.ndim != 3 or not 0 < stack.shape[1] == stack.shape[2] or stack.size > MAX_MATRIX_SIDE**2:
        raise CircuitError(
            "operators= must be a list of square matrices of one size, with at most "
            f"{MAX_MATRIX_SIDE**2:,} entries in all, not {given!r:.60}. The entries must be numbers: for a "
            "variable strength, write the channel as gates such as ROT on a spare wire, and reset that wire."
        )
    tall = stack.reshape(-1, stack.shape[2])
    with np.errstate(all="ignore"):
        error = abs(tall.conj().T @ tall - np.eye(stack.shape[2])).max()
    if not error <= tolerances.TYPED:
        raise CircuitError(
            f"The operators do not keep the trace: Σ K†K is off the identity by {error:.2g}. "
            "Include the operator for no error, and scale each by the root of its probability."
        )
    return tuple(bytes((matrix + 0).tobytes()) for matrix in stack)


def check_operation(gate: Gate, qudits: int, dim: Dims, outcomes: int) -> None:
    """Raise unless it fits a circuit of this size and dimension, after so many measurements."""
    if not isinstance(gate, Operation):
        check_gate(gate, qudits, dim)
        return
    check_wires(gate, qudits)
    if isinstance(gate, Measurement) and gate.outcome != outcomes:
        raise CircuitError(
            f"{gate!r} comes after {outcomes} measurement(s), but outcomes count from 0 in order. "
            "Add measurements with measure, and join circuits with + or add_circuit."
        )
    if isinstance(gate, Noise) and gate._operators:
        check_side_fits(gate, len(gate.operators[0]), dim, "matrices")
    if isinstance(gate, Conditional):
        check_gate(gate.gate, qudits, dim)
        for m in gate.outcomes:
            if not 0 <= m < outcomes:
                raise CircuitError(
                    f"{gate!r} uses outcome {m}, which does not exist: {outcomes} measurement(s) come before "
                    "it. Measure first, and pass the number that measure returns."
                )
        for m in gate.when if isinstance(dim, int) else ():
            _check_value(gate, m, dim_at(dim, 0))


def _check_value(step: Conditional, outcome: int, dim: int) -> None:
    if not 0 <= step.when[outcome] < dim:
        raise DimensionError(f"{step!r} can never act: with d = {dim}, outcomes are 0 to {dim - 1}.")


def check_operations(gates: Iterable[Gate], qudits: int, dim: Dims, before: Sequence[Gate] = ()) -> None:
    """For those that follow the checked ones `before`. An outcome has the dimension of its wire."""
    outcomes, measured = outcome_count(before), dict[int, int]()
    earlier = (gate for gate in reversed(before) if isinstance(gate, Measurement))
    for gate in gates:
        check_operation(gate, qudits, dim, outcomes)
        if isinstance(gate, Measurement):
            measured[outcomes], outcomes = gate.wires[0], outcomes + 1
        elif isinstance(gate, Conditional) and not isinstance(dim, int):
            for m in gate.when:
                while m not in measured and (step := next(earlier, None)) is not None:
                    measured[step.outcome] = step.wires[0]
                if m in measured:
                    _check_value(gate, m, dim[measured[m]])


def by_stretches(gates: Sequence[Gate], rewrite: Callable[[list[Gate]], list[Gate]]) -> list[Gate]:
    """Rewrite the unitary stretches.

    A gate joins the earliest that it can; the operations keep their order.
    """
    stretches: list[list[Gate]] = [[]]
    between: list[list[Gate]] = [[]]
    reached: dict[int, int] = {}
    latest = 0
    for gate in gates:
        stage = max((reached.get(wire, 0) for wire in gate._all_wires), default=0)
        if isinstance(gate, Operation):
            # One that follows another on its wire, with no gate between, needs no stretch of its own.
            latest = max(latest, stage - (stage > 0 and not stretches[stage]))
            between[latest].append(gate)
            stage = latest + 1
            if stage == len(stretches):
                stretches.append([])
                between.append([])
        else:
            stretches[stage].append(gate)
        reached.update(dict.fromkeys(gate._all_wires, stage))
    pairs = zip(stretches, between, strict=True)
    return [gate for stretch, after in pairs for gate in (*(rewrite(stretch) if stretch else ()), *after)]
