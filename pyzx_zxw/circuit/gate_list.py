"""A circuit as a list of gates."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NoReturn, Self

import pyzx

from ..algebra.modular import as_count, as_dimension, as_dimensions, as_integer
from ..algebra.polynomials import checked_values
from ..diagram.sheet import Dims, collapsed, dim_at, each_dim
from ..diagram.wiring import Diagram
from ..errors import CircuitError, DimensionError
from ..guards import missing_attribute
from . import counting
from .diagrams import draw
from .equality import are_equal, are_equal_mixed
from .gates import OPTIONS, Gate, check_gate
from .operations import (
    Conditional,
    Measurement,
    Noise,
    Operation,
    Reset,
    check_operations,
    outcome_count,
    renumbered,
)
from .synthesis.breaking import tcount_of

MAX_WIRES = 10**7


def _check_circuit(value: object) -> None:
    if not isinstance(value, GateList):
        raise CircuitError(
            f"Expected a zxw.Circuit, not {value!r:.60}. zxw.from_pyzx converts PyZX's circuits, and "
            "zxw.extract_circuit a graph."
        )


def as_dims(given: Any, qudits: int) -> Dims:
    """What a user gives as `dim`: one dimension, or a list with that of each wire."""
    if not isinstance(given, Iterable) or isinstance(given, str) or getattr(given, "ndim", 1) == 0:
        return as_dimension(given)
    if len(dims := as_dimensions(given)) != qudits:
        raise DimensionError(
            f"There are {qudits:,} qudits but {len(dims):,} dimensions. Give one for each wire."
        )
    as_dimension(min(dims, default=2))
    return collapsed(dims)


class _NamesCounterparts(type):
    """For PyZX's static methods, such as `Circuit.from_qasm_file`."""

    if not TYPE_CHECKING:  # So that misspelt attributes stay type errors.

        def __getattr__(cls, name: str) -> NoReturn:
            raise missing_attribute("zxw.Circuit", name, pyzx.Circuit)


class GateList(metaclass=_NamesCounterparts):
    def __init__(self, qudits: int, dim: int | Sequence[int] = 2, name: str = "") -> None:
        if isinstance(qudits, list | tuple):
            raise DimensionError(
                f"Give the number of wires first, as in Circuit({len(qudits)}, dim={qudits!r:.60})."
            )
        self._qudits = as_count(qudits, "The number of qudits", MAX_WIRES)
        self._dim = as_dims(dim, self._qudits)
        self.name = name
        self.gates: list[Gate] = []

    @property
    def qudits(self) -> int:
        """The number of wires."""
        return self._qudits

    @property
    def dim(self) -> int:
        """The dimension d of every wire. If they differ it raises `DimensionError`: see `dims`."""
        if not isinstance(self._dim, int):
            raise DimensionError(f"The wires of {self} differ in dimension, so it has no dim. See c.dims.")
        return self._dim

    @property
    def dims(self) -> tuple[int, ...]:
        """The dimension of each wire."""
        return each_dim(self._dim, self._qudits)

    def _checked(self, gate: Gate | str, wires: Sequence[int], options: dict[str, Any]) -> Gate:
        is_adjoint = options.pop("adjoint", False)
        if unknown := options.keys() - {"power", "controls", *OPTIONS}:
            raise CircuitError(
                f"Unknown option {min(unknown)}=. Gates take power, adjoint, controls, when, per, "
                f"{', '.join(OPTIONS)}."
            )
        if isinstance(gate, str):
            gate = Gate(gate, *wires, **options)
        elif wires or options:
            raise CircuitError("Give wires and options with a gate's name, or a zxw.Gate by itself.")
        if not isinstance(gate, Operation):  # Those are checked once their place is known.
            check_gate(gate, self.qudits, self._dim)
        return gate.to_adjoint() if is_adjoint else gate

    def _gates_for(self, gate: Any, arguments: Sequence[Any], options: dict[str, Any]) -> list[Gate]:
        """What `add_gate` adds. `Circuit` extends it to PyZX's gates, which may be several of ours."""
        return [self._checked(gate, arguments, options)]

    def add_gate(self, gate: Gate | pyzx.gates.Gate | str, *wires: Any, **options: Any) -> None:
        """Append a gate to the circuit.

        At d = 2 it takes PyZX's gates too, with their arguments: `add_gate("ZPhase", 0, phase=0.75)`.

        Args:
            gate: A `Gate`, or the name of one. `help(zxw.Gate)` lists the names.
            *wires: With a name, the wires that the gate acts on.
            **options: With a name, the keywords of `Gate`, such as `power=` and `controls=`. Besides those,
                `adjoint=True` inverts the gate. With `when={m: 2}` it acts only if the outcome m was 2,
                and with `per=m` as often as that outcome says.

        >>> import pyzx_zxw as zxw
        >>> c = zxw.Circuit(2, 3)
        >>> c.add_gate("SUM", 0, 1, power=2)
        >>> c.gates
        [Gate('SUM', 0, 1, power=2)]
        """
        self.gates += self._placed(gate, wires, options, self.gates)

    def _placed(
        self, gate: Any, wires: Sequence[Any], options: dict[str, Any], before: list[Gate]
    ) -> list[Gate]:
        when, per = options.pop("when", None), options.pop("per", None)
        gates = self._gates_for(gate, wires, options)
        if per is not None and len(gates) > 1:
            raise CircuitError(
                f"{gate} is several of our gates, so per= cannot repeat it. Use when={{m: 1}}."
            )
        if per is not None or when not in (None, {}):
            gates = [Conditional(part, when, per) for part in gates]
        if any(isinstance(part, Operation) for part in gates):
            is_numbered = any(isinstance(part, Measurement | Conditional) for part in gates)
            check_operations(gates, self.qudits, self._dim, before if is_numbered else ())
        return gates

    def measure(self, wire: int) -> int:
        """Read a wire's level, which it then keeps. It returns the number of the outcome: 0, 1, …

        >>> import pyzx_zxw as zxw
        >>> c = zxw.Circuit(2, 3)
        >>> m = c.measure(0)
        >>> c.add_gate("X", 1, when={m: 2})
        >>> c.gates
        [Measurement(0, outcome=0), Conditional(Gate('X', 1), when={0: 2})]
        """
        self.add_gate(step := Measurement(wire, outcome_count(self.gates)))
        return step.outcome

    def reset(self, wire: int) -> None:
        """Discard a wire's state, and start it again in |0⟩.

        >>> import pyzx_zxw as zxw
        >>> c = zxw.Circuit(1, 3)
        >>> c.add_gate("H", 0)
        >>> c.reset(0)
        >>> zxw.sample(c, 2).tolist()
        [[0], [0]]
        """
        self.add_gate(Reset(wire))

    def add_noise(self, kind: str, *wires: int, p: Any = None, operators: Any = None) -> None:
        """Append an error that strikes at random.

        Args:
            kind: "DEPOLARISE" is a Weyl operator other than I, on all the wires together. "X" and "Z" are a
                power other than 0, on one wire. Each is drawn uniformly. "KRAUS" is any channel.
            *wires: The wires that it strikes.
            p: The probability of an error. It may have variables.
            operators: For "KRAUS", matrices on the wires, with Σ K†K = I.

        >>> import pyzx_zxw as zxw
        >>> c = zxw.Circuit(1, 3)
        >>> c.add_noise("X", 0, p=0.2)
        >>> zxw.probabilities(c).round(6).tolist()
        [0.8, 0.1, 0.1]
        """
        self.add_gate(Noise(kind, *wires, p=p, operators=operators))

    def prepend_gate(self, gate: Gate | pyzx.gates.Gate | str, *wires: Any, **options: Any) -> None:
        """Put a gate at the start of the circuit. The arguments are those of `add_gate`."""
        gates = self._placed(gate, wires, options, [])
        if count := outcome_count(gates):
            raise CircuitError(
                f"Putting {count} measurement(s) first would change the numbers of the outcomes. Join two "
                "circuits with +."
            )
        self.gates[:0] = gates

    def add_gates(self, gates: str, qubit: int) -> None:
        """Append gates on one wire, by their names: `add_gates("H S H", 0)`."""
        self.gates += [gate for name in gates.split() for gate in self._gates_for(name, [qubit], {})]

    def add_circuit(self, circ: "GateList", mask: Sequence[int] | None = None) -> None:
        """Append another circuit's gates, with its wire i on wire `mask[i]`. Its outcomes follow ours."""
        _check_circuit(circ)
        width = self.qudits if mask is None else len(mask)
        if circ.qudits != width or (isinstance(self._dim, int) and circ._dim != self._dim and width):
            raise DimensionError(
                f"Expected a circuit on {width} wires with d = {self._shown_dim}, not {circ}."
            )
        if mask is not None and len(set(mask)) < width:
            raise CircuitError(f"The mask {mask!r:.60} names a wire twice.")
        wires = [
            as_integer(wire, "A wire of the mask", CircuitError) for wire in (() if mask is None else mask)
        ]
        if not isinstance(self._dim, int):
            self._check_fit(circ, range(width) if mask is None else wires)
        gates = [gate if mask is None else gate._moved(wires) for gate in circ._checked_operations()]
        first = outcome_count(self.gates) if outcome_count(gates) else 0
        gates = [renumbered(gate, first.__add__) for gate in gates] if first else gates
        check_operations(gates, self.qudits, self._dim, self.gates if first else ())
        self.gates += gates

    def _check_fit(self, circ: "GateList", wires: Sequence[int]) -> None:
        for i, (wire, dim) in enumerate(zip(wires, circ.dims, strict=True)):
            if not 0 <= wire < self.qudits:
                raise CircuitError(f"The mask names wire {wire}, but the wires are 0 to {self.qudits - 1}.")
            if (own := dim_at(self._dim, wire)) != dim:
                raise DimensionError(
                    f"Wire {i} of the added circuit has d = {dim}, but it goes on wire {wire}, with "
                    f"d = {own}. The mask of add_circuit chooses other wires."
                )

    def copy(self) -> Self:
        """Return a copy, whose list of gates can be changed without changing this one."""
        circuit = type(self)(self.qudits, self._dim, self.name)
        circuit.gates = list(self.gates)
        return circuit

    __copy__ = copy

    def adjoint(self) -> Self:
        """Return the inverse circuit, which has the inverse gates in the opposite order."""
        circuit = self.copy()
        circuit.gates = [gate.to_adjoint() for gate in reversed(self.gates)]
        return circuit

    def free_vars(self) -> list[str]:
        """Return the sorted names of the variables in the angles and the noise."""
        return sorted({name for gate in self.gates for name in gate._variables})

    def substitute_variables(self, var_values: Mapping[str, Any], in_place: bool = False) -> Self:
        """Give values to some of the variables, and return the resulting circuit.

        Args:
            var_values: A number or a polynomial for each variable, by name.
            in_place: Whether to change this circuit. By default a copy is changed.
        """
        values = checked_values(var_values)
        gates = [gate._substituted(values) for gate in self._checked_operations()]
        circuit = self if in_place else self.copy()
        circuit.gates = gates
        return circuit

    def tensor(self, other: "GateList") -> Self:
        """Return a new circuit with `other` on further wires. It is the same as `c @ other`."""
        _check_circuit(other)
        is_uniform = isinstance(self._dim, int) and self._dim == other._dim
        circuit = type(self)(self.qudits + other.qudits, self._dim if is_uniform else self.dims + other.dims)
        circuit.gates = list(self.gates)
        circuit.add_circuit(other, range(self.qudits, circuit.qudits))
        return circuit

    __matmul__ = tensor

    def __iadd__(self, other: "GateList") -> Self:
        self.add_circuit(other)
        return self

    def __add__(self, other: "GateList") -> Self:
        circuit = self.copy()
        circuit += other
        return circuit

    def __eq__(self, other: object) -> bool:
        """The same gates in the same order. Different lists can still have the same matrix."""
        if not isinstance(other, GateList):
            return NotImplemented
        return (self.qudits, self._dim, self.gates) == (other.qudits, other._dim, other.gates)

    def __len__(self) -> int:
        return len(self.gates)

    def __iter__(self) -> Iterator[Gate]:
        return iter(self.gates)

    @property
    def _shown_dim(self) -> str:
        if isinstance(self._dim, int):
            return str(self._dim)
        return f"[{', '.join(map(str, self._dim[:16]))}{', …' * (self.qudits > 16)}]"

    def __repr__(self) -> str:
        return f"Circuit({self.qudits} qudits, dim={self._shown_dim}, {len(self.gates)} gates)"

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            # PyZX's routines take what is not one of their circuits for a graph.
            as_graph = [pyzx.Graph()] * (name in ("vertices", "phases", "types", "is_hybrid"))
            raise missing_attribute("A zxw.Circuit", name, pyzx.Circuit(0), *as_graph)

    def tcount(self) -> int:
        """The number of gates that are not Clifford, after `to_basic_gates`. So a qubit Toffoli counts 7.

        A gate with no exact form in basic gates, such as a qutrit ROT, counts 1. `stats` lists those.
        """
        return tcount_of(counting.unitaries(self.gates), self._dim)

    def twoqubitcount(self) -> int:
        """The number of gates on two qudits, controls included."""
        return counting.two_qudit_count(counting.unitaries(self.gates))

    def depth(self) -> int:
        """Return the number of layers, when each gate goes as early as the gates on its wires allow."""
        return counting.depth(self.gates)

    def stats_dict(self, depth: bool = False) -> dict[str, Any]:
        """Return the counts that `stats` shows, as a dictionary. `depth=True` adds the depth."""
        header = {"name": self.name, "qudits": self.qudits, "dim": self._dim}
        return header | counting.counts(self.gates, self._dim) | ({"depth": self.depth()} if depth else {})

    def stats(self, depth: bool = False) -> str:
        """Return a summary of the gate counts to print, as in PyZX. `depth=True` adds the depth."""
        return counting.summary(self.stats_dict(depth))

    def _checked_operations(self) -> list[Gate]:
        check_operations(self.gates, self.qudits, self._dim)
        return self.gates

    def _checked_gates(self) -> list[Gate]:
        for gate in self.gates:
            check_gate(gate, self.qudits, self._dim)  # `gates` is a plain list, which users may edit.
        return self.gates

    def _to_diagram(self) -> Diagram:
        return draw(self._checked_gates(), self.qudits, self._dim)[0]

    def verify_equality(
        self, other: "GateList", up_to_swaps: bool = False, up_to_global_phase: bool = True
    ) -> bool:
        """Decide whether two circuits have the same matrix. It raises `TooLargeError` if it cannot decide.

        Args:
            other: The circuit to compare with.
            up_to_swaps: Whether `other` may end with a permutation of the wires.
            up_to_global_phase: Whether the two may differ by a phase.
        """
        _check_circuit(other)
        if other._dim != self._dim:
            raise DimensionError(
                f"Cannot compare a circuit with d = {self._shown_dim} and one with d = {other._shown_dim}."
            )
        gates = self._checked_gates(), other._checked_gates()
        if up_to_swaps:
            one_dim(self, "verify_equality with up_to_swaps=True", "Add the SWAPs, and leave it out.")
        if not isinstance(self._dim, int):
            return are_equal_mixed(*gates, self._dim, up_to_global_phase)
        return self.qudits == other.qudits and are_equal(
            *gates, self.qudits, self.dim, up_to_swaps, up_to_global_phase
        )


def dims_of(circuit: GateList) -> Dims:
    return circuit._dim


def one_dim(circuit: GateList, name: str, remedy: str) -> int:
    """For the calls that cannot take mixed dimensions."""
    if not isinstance(circuit._dim, int):
        raise DimensionError(f"{name} needs wires of one dimension, and {circuit} mixes them. {remedy}")
    return circuit._dim


def checked_gates(circuit: GateList) -> list[Gate]:
    """How every routine for unitaries gets the gates.

    It refuses measurements, resets, noise and conditions.
    """
    return circuit._checked_gates()


def checked_operations(circuit: GateList) -> list[Gate]:
    """The same, for the routines that take those too."""
    return circuit._checked_operations()
