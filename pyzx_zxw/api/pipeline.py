"""From a diagram back to a circuit, and from a circuit to a better one."""

import random
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, overload

import pyzx

from ..circuit.extraction import extract
from ..circuit.gate_list import checked_gates, checked_operations, dims_of
from ..circuit.gates import Gate
from ..circuit.operations import by_stretches
from ..circuit.optimizing import cost, optimized
from ..circuit.peephole import merge_gates
from ..errors import CircuitError, ExtractionError
from ..memory import within_limits
from ..qubits.importing import QubitGraph
from ..rewriting.graphs import as_graph
from .circuit import Circuit
from .conversion import from_pyzx, to_pyzx, uniform_dim
from .graph import Graph

C = TypeVar("C", Circuit, pyzx.Circuit)


@overload
def extract_circuit(
    g: Graph,
    optimize_czs: bool = ...,
    optimize_cnots: int = ...,
    up_to_perm: bool = ...,
    quiet: bool = ...,
    *,
    progress: bool | None = ...,
) -> Circuit: ...
@overload
def extract_circuit(
    g: QubitGraph,
    optimize_czs: bool = ...,
    optimize_cnots: int = ...,
    up_to_perm: bool = ...,
    quiet: bool = ...,
    *,
    progress: bool | None = ...,
) -> pyzx.Circuit: ...
@within_limits
def extract_circuit(
    g: Any,
    optimize_czs: bool = True,
    optimize_cnots: int = 2,
    up_to_perm: bool = False,
    quiet: bool = True,
    *,
    progress: bool | None = None,
) -> Circuit | pyzx.Circuit:
    """Turn a diagram back into a circuit with the same matrix, up to a global phase.

    At a prime d it takes the graph of any circuit after `to_basic_gates`, and at any d a Clifford one.

    Args:
        g: A graph, ours or PyZX's. It is not changed. A PyZX graph gives a PyZX circuit.
        optimize_czs: It tunes PyZX's algorithm, so only the default is accepted.
        optimize_cnots: It too tunes PyZX's algorithm, and only the default is accepted.
        up_to_perm: It allows a permutation of the wires to be left out. None is, so either value is met.
        quiet: False is the same as `progress=True`.
        progress: Whether to show a progress bar. By default it appears after two seconds.

    >>> import pyzx_zxw as zxw
    >>> zxw.extract_circuit(zxw.Calculus(5).hadamard(2)).gates
    [Gate('MUL', 0, factor=2), Gate('H', 0)]
    """
    if (optimize_czs, optimize_cnots) != (True, 2):
        raise ExtractionError(
            "optimize_czs= and optimize_cnots= tune PyZX's extraction, and ours has no such steps. Leave "
            "them out, and pass the circuit to zxw.optimize."
        )
    graph = from_pyzx(as_graph(g))
    circuit = Circuit(graph.num_inputs(), uniform_dim(graph, "extract_circuit"))
    circuit.gates = extract(graph._diagram, progress if quiet else True)
    return circuit if isinstance(g, Graph) else to_pyzx(circuit)


@within_limits
def optimize(c: C, *, progress: bool | None = None) -> C:
    """Find a cheaper circuit that is equal to this one, up to a global phase.

    The new circuit has no more non-Clifford gates. If it has as many, it has no more two-qudit gates.
    Measurements, resets, noise and conditions stay as they are, and the stretches between them are optimised.

    Args:
        c: A circuit, ours or PyZX's. It is not changed.
        progress: Whether to show a progress bar. By default it appears after two seconds.

    >>> import pyzx_zxw as zxw
    >>> c = zxw.Circuit(1, 5)
    >>> c.add_gates("T Z T", 0)
    >>> c.tcount(), zxw.optimize(c).tcount()
    (2, 1)
    """
    return _rewritten(c, lambda ours: optimized(checked_gates(ours), dims_of(ours), progress))


@within_limits
def full_optimize(circuit: C, quiet: bool = True) -> C:
    """Optimise a circuit as far as we can, which takes longer than `optimize`.

    It runs `optimize`, and for qubit circuits of Clifford and T gates also PyZX's TODD algorithm.

    Args:
        circuit: A circuit, ours or PyZX's. It is not changed.
        quiet: False shows the progress.

    >>> c = Circuit(3, 3)
    >>> c.add_gate("TOF", 0, 1, 2)
    >>> c.add_gate("TOF", 1, 0, 2, power=2)
    >>> full_optimize(c).gates
    []
    """

    def rewrite(ours: Circuit) -> list[Gate]:
        best = optimize(ours, progress=None if quiet else True)
        options = [best.gates]
        # TODD finds nothing in fewer than eight T gates.
        for start in (ours, best) if dims_of(ours) == 2 and best.tcount() >= 8 else ():
            if (found := _with_todd(start)) is not None:
                options.append(optimize(found).gates)
        return min(options, key=partial(cost, dims_of(ours)))

    return _rewritten(circuit, rewrite)


def _with_todd(circuit: Circuit) -> Circuit | None:
    """None unless it has only Clifford and T gates: on others, PyZX's result would be wrong."""
    if circuit.stats_dict()["no_exact_form"]:
        return None
    basic = basic_optimization(circuit.to_basic_gates())
    if any(gate.name == "PHASE" for gate in basic):
        return None
    # PyZX shuffles with the global generator, which we seed and then put back.
    state = random.getstate()
    random.seed(0)
    try:
        return from_pyzx(pyzx.optimize.full_optimize(to_pyzx(basic)))
    finally:
        random.setstate(state)


@within_limits
def basic_optimization(circuit: C, do_swaps: bool = True, quiet: bool = True) -> C:
    """Tidy a circuit quickly, by cancelling and merging gates that commute into each other.

    The new circuit has the same matrix, and joins no pair of wires that the old one does not.

    Args:
        circuit: A circuit, ours or PyZX's. It is not changed.
        do_swaps: PyZX's option to allow new SWAP gates. It changes nothing, since none are ever added.
        quiet: There is no progress to show.

    >>> c = Circuit(1, 5)
    >>> c.add_gates("X H H H H X", 0)
    >>> basic_optimization(c).gates
    [Gate('X', 0, power=2)]
    """
    return _rewritten(circuit, lambda ours: merge_gates(checked_gates(ours), dims_of(ours)))


def _rewritten(c: C, rewrite: Callable[[Circuit], list[Gate]]) -> C:
    if not isinstance(c, Circuit | pyzx.Circuit):
        raise CircuitError(f"Expected a circuit, not {c!r:.60}. A graph goes to zxw.full_reduce.")
    circuit = from_pyzx(c)

    def stretch(gates: list[Gate]) -> list[Gate]:
        part = Circuit(circuit.qudits, dims_of(circuit))
        part.gates = gates
        return rewrite(part)

    circuit.gates = by_stretches(checked_operations(circuit), stretch)
    return circuit if isinstance(c, Circuit) else to_pyzx(circuit)


# In PyZX `optimize` is a module, and its users write `zx.optimize.full_optimize(c)`.
vars(optimize).update(basic_optimization=basic_optimization, full_optimize=full_optimize)
