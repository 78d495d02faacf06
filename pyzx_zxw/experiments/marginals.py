"""Probabilities, density matrices and expectations, each from the light cone of what is asked for."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..algebra.exact import Exact, add_up
from ..circuit.operations import Noise
from ..diagram import composition
from ..diagram.doubling import Half
from ..diagram.generators import PLAIN_GREEN
from ..diagram.wiring import Diagram
from ..errors import DiagramError, TooLargeError
from ..tensor.cones import DIAGONAL, FULL, PeeledState
from ..tensor.evaluate import cost, evaluate
from ..tensor.exact import exact_tensor
from ..tensor.expectations import Options
from ..tensor.grouping import Grouping
from ..tensor.limits import ENTRY_BYTES, size_text
from ..tensor.spreading import Workers
from ..tensor.terms import Term, as_product
from .channels import prepared
from .experiment import Experiment
from .states import up_to_a_factor, zero_state

# Entries. A state vector of the first size is taken at once, and one past the second is not priced.
_SMALL, _LARGE = 2**16, 2**27


def of_circuit(experiment: Experiment, is_diagonal: bool, exact: bool, options: Options) -> NDArray[Any]:
    """The density matrix of the wires, or the probabilities of their levels and then of the outcomes."""
    part = experiment.cone(DIAGONAL if is_diagonal else FULL)
    if part.is_unitary:
        state = prepared(part._replace(wires=range(len(part.dims)))).diagram
        return of_state(state, part.wires, is_diagonal, exact, options)
    shape = [part.dims[wire] for wire in (*part.wires, *map(part.measured.__getitem__, part.outcomes))]
    _check_size(shape, is_diagonal, options)
    if exact:
        _check_operators(part)
    return _finished(_evaluated(_doubled(prepared(part), is_diagonal), exact, options), shape, is_diagonal)


def of_state(
    state: Diagram, wires: Sequence[int], is_diagonal: bool, exact: bool, options: Options
) -> NDArray[Any]:
    """The same for a pure state, which need not be normalised."""
    _check_size(shape := [*map(state.output_dims.__getitem__, wires)], is_diagonal, options)
    if len(wires) < len(state.outputs):
        peeled = PeeledState(state)
        cone = peeled.cone(dict.fromkeys(wires, DIAGONAL if is_diagonal else FULL))
        places = {wire: i for i, wire in enumerate(sorted(cone.wires))}
        state, wires = peeled.within(cone), [places[wire] for wire in wires]
    size = math.prod(state.output_dims[:64])
    if len(wires) < len(state.outputs) and (exact or size > _SMALL):
        (half := Half(composition.copy(state))).keep(wires)
        doubled = _doubled(half, is_diagonal)
        fits = size <= min(_LARGE, Workers(None, options.max_memory).budget // (4 * ENTRY_BYTES))
        if exact or not fits or _flops(doubled) < 8 * size or _flops(doubled) < _flops(state):
            return _finished(_evaluated(doubled, exact, options), shape, is_diagonal)
    vector = np.moveaxis(_evaluated(state, exact, options), wires, range(len(wires)))
    rows = vector.reshape(math.prod(shape), -1)
    return _finished(
        (rows * rows.conj()).sum(axis=1) if is_diagonal else rows @ rows.conj().T, shape, is_diagonal
    )


def _doubled(half: Half, is_diagonal: bool) -> Diagram:
    if is_diagonal:
        half.measure_outputs()
    return half.doubled()


def _flops(diagram: Diagram) -> float:
    try:
        return cost(diagram, "auto", None).flops
    except TooLargeError:
        return math.inf


def _check_size(shape: Sequence[int], is_diagonal: bool, options: Options) -> None:
    needed = 2 * ENTRY_BYTES * math.prod(shape[:200]) ** (1 if is_diagonal else 2)
    if needed > (budget := Workers(None, options.max_memory).budget):
        raise TooLargeError(
            f"The result for {len(shape):,} wires or outcomes needs at least {size_text(needed)}, but "
            f"{size_text(budget)} may be used. Ask for fewer, as with wires=[0, 1], or use zxw.sample."
        )


def _check_operators(experiment: Experiment) -> None:
    """Evaluation would refuse these too, but would ask for fractions, which do not help here."""
    for gate in experiment.gates:
        if isinstance(gate, Noise) and any((x != x.round()).any() for x in gate.operators):
            raise DiagramError(
                "Kraus operators are kept as floats, even if they were given as fractions, so there is no "
                "exact value. Write the channel as gates such as ROT on a spare wire, and reset that wire; "
                "or leave exact=True out."
            )


def _evaluated(diagram: Diagram, exact: bool, options: Options) -> NDArray[Any]:
    return exact_tensor(diagram, *options) if exact else up_to_a_factor(diagram, options)


def _finished(array: NDArray[Any], shape: Sequence[int], is_diagonal: bool) -> NDArray[Any]:
    """With the trace 1. Rounding leaves no negative probability."""
    array = array.reshape([-1] if is_diagonal else [math.prod(shape)] * 2)
    diagonal = array if is_diagonal else array.diagonal()
    total: Any = add_up(diagonal.tolist()) if array.dtype == object else diagonal.sum()
    if total == 0:
        raise zero_state()
    array = array * (1 / total) if array.dtype == object else array / total
    if array.dtype != object:
        array = np.maximum(array.real, 0) if is_diagonal else (array + array.conj().T) / 2
    return np.asarray(array.reshape(shape) if is_diagonal else array)


def traced_with(experiment: Experiment, operator: Diagram) -> Diagram:
    """The closed diagram of Tr(ρ · operator)."""
    return _closed(experiment, as_product(operator))


def _closed(experiment: Experiment, term: Term) -> Diagram:
    wires = sorted(term.wires)
    closed = prepared(experiment._replace(wires=wires, outcomes=()).cone(FULL)).doubled()
    _apply(closed, term, wires)
    ends = list(closed.outputs)
    for ket, bra in zip(ends[: len(wires)], ends[len(wires) :], strict=True):
        closed.set_generator(ket, PLAIN_GREEN)
        closed.set_generator(bra, PLAIN_GREEN)
        closed.connect((ket, "out"), (bra, "out"))
    return closed


def _apply(diagram: Diagram, term: Term, wires: Sequence[int]) -> None:
    """On the first outputs, which stand for these wires."""
    diagram.scalar.mult_with_scalar(term.coefficient)
    for places, piece in term.pieces:
        composition.compose_on(diagram, piece, [wires.index(wire) for wire in places])


def traced_expectation(
    experiment: Experiment, start: Diagram, operator: Diagram, exact: bool, options: Options
) -> complex | Exact:
    """Tr(ρ · operator), term by term, each within its light cone. `start` is |0…0⟩."""
    budget, run = Workers(None, options.max_memory).budget, exact_tensor if exact else evaluate
    terms = Grouping(start, operator, budget, exact).terms
    wires = sorted({wire for term in terms for wire in term.wires})
    side = math.prod(experiment.dims[wire] for wire in wires[:64])
    if exact:
        _check_operators(experiment._replace(wires=wires, outcomes=()).cone(FULL))
    if len(terms) == 1 or exact or side**2 > _SMALL:
        values: list[Any] = [run(_closed(experiment, term), *options).item() for term in terms]
        return add_up(values) if exact else complex(sum(values))
    # On a few wires, the terms share one density matrix.
    rho, total = of_circuit(experiment._replace(wires=wires, outcomes=()), False, False, options), 0j
    for term in terms:
        _apply(
            part := composition.permutation(
                [experiment.dims[wire] for wire in wires] or experiment.dim, range(len(wires))
            ),
            term,
            wires,
        )
        total += (evaluate(part, *options).reshape(side, side) * rho.T).sum()
    return complex(total)
