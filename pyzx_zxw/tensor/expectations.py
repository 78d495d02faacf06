"""⟨state| operator |state⟩: term by term, each within its light cone, from a state vector where that is
small.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..algebra.exact import Exact, add_up
from ..algebra.labels import Phases
from ..algebra.numbers import ComplexArray
from ..algebra.tolerances import ACCURACY
from ..diagram.generators import Labelled, label_of
from ..diagram.matrix import Matrix, is_gate, stored_in
from ..diagram.wiring import Diagram
from ..progress import progress_bar
from . import arrays, routes
from .evaluate import evaluate, finished
from .exact import exact_tensor
from .grouping import NOISE, Group, Grouping, is_diagonal, norm_of, normalised, sandwich
from .rounded import Job, Rounded, is_rounding_of_zero, rounded
from .spreading import Workers

# A sum whose terms cancel is worked out again as one network, if that takes at most about ten seconds.
_AFFORDABLE = 5 * 10**9


class Options(NamedTuple):
    optimize: Any
    max_memory: Any
    executor: Any
    progress: bool | None


class _Part(NamedTuple):
    """value · 2^exponent, with its error on that scale."""

    value: complex
    error: float
    exponent: int


def expected_exactly(state: Diagram, operator: Diagram, options: Options) -> Exact:
    if routes.is_path(options.optimize):  # A path is for the whole network.
        parts = [sandwich(state, operator)]
    else:
        grouping = Grouping(
            state, operator, Workers(options.executor, options.max_memory).budget, is_exact=True
        )
        chosen = grouping.chosen()
        parts = [grouping.pruned()] if chosen is None else []
        parts += [grouping.closed(cone, term) for (cone, terms), _ in chosen or () for term in terms]
    return add_up(exact_tensor(part, *options).item() for part in parts)


def expected(state: Diagram, operator: Diagram, options: Options) -> complex:
    if routes.is_path(options.optimize):
        return complex(evaluate(sandwich(state, operator), *options))
    workers = Workers(options.executor, options.max_memory)
    grouping = Grouping(state, operator, workers.budget)
    chosen, terms = grouping.chosen(), grouping.terms
    if chosen is None or (len(terms) == 1 and not chosen[0][1] and not grouping.has_known_size(*terms)):
        return complex(evaluate(grouping.pruned(), *options))
    job, parts = (
        Job(state, options.optimize, workers, options.progress if len(chosen) == 1 else False),
        list[_Part](),
    )
    with progress_bar("Terms", False if len(chosen) == 1 else options.progress) as report:
        for number, (group, is_vector) in enumerate(chosen):
            parts += (_by_vector if is_vector else _by_network)(grouping, group, job)
            report(number + 1, len(chosen))
    value, error, exponent = _total(parts)
    share = error / abs(value) if value else math.inf if error else 0
    is_circuit = grouping.peeled.is_circuit
    is_zero = abs(value) < 8 * error and is_rounding_of_zero(math.log2(error) + exponent)
    if is_zero and (is_circuit or _is_undamped(state)):
        share = 0
    if share > ACCURACY / 4:
        closed = grouping.pruned()
        if not is_circuit or grouping.time(closed) < _AFFORDABLE:
            found = rounded(Job(closed, options.optimize, workers, options.progress), ACCURACY / 4)
            # Amplitudes that are 0 but for the last bits of ordinary labels leave the square of that
            # rounding.
            is_lost = is_zero and found.is_inherent and found.error > 1 / 8
            return complex(finished(found._replace(error=0) if is_lost else found))
    return complex(finished(Rounded(np.array(value, complex), 1, exponent, share)))


def _is_undamped(state: Diagram) -> bool:
    """Whether it has only phases, gates and tables of ones, as an evolution has once its time has a value."""
    found = [vertex.generator for vertex in state.vertices.values()]
    return all(isinstance(label_of(x), Phases) for x in found if isinstance(x, Labelled)) and all(
        is_gate(x) or stored_in(x).size_range == (0.5, 0.5) for x in found if isinstance(x, Matrix)
    )


def _total(parts: Sequence[_Part]) -> _Part:
    if not all(part.error < math.inf for part in parts):
        return _Part(0, math.inf, 0)
    parts = [part for part in parts if part.value or part.error]
    exponent = max((x.exponent + math.frexp(abs(x.value) + x.error)[1] for x in parts), default=0)
    weights = [2.0 ** max(part.exponent - exponent, -2000) for part in parts]
    value = sum(weight * part.value for weight, part in zip(weights, parts, strict=True))
    return _Part(
        value, sum(weight * part.error for weight, part in zip(weights, parts, strict=True)), exponent
    )


def _by_vector(grouping: Grouping, group: Group, job: Job) -> list[_Part]:
    # It is for the sum of all parts to be accurate, so none is worked out twice.
    found = rounded(job._replace(diagram=grouping.peeled.within(group.cone)), math.inf)
    if found.error > ACCURACY:
        return [_Part(0, math.inf, 0)]
    (vector, exponent), places, parts = normalised(found), sorted(group.cone.wires), []
    noise, square, bra = (found.error + NOISE) * abs(vector).max(), arrays.squared_norm(vector), vector.conj()
    for coefficient, pieces in group.terms:
        (mantissa, scale), acted, norm = coefficient.frexp(), vector, 1.0
        for wires, piece in pieces:
            known = grouping.matrix(piece)
            assert known is not None
            acted = _applied(known[0], acted, [places.index(wire) for wire in wires])
            scale, norm = scale + known[1], norm * norm_of(known[0])
        # Each entry of the state may be off by the noise, and these errors add up at random.
        error = norm * (2 * noise * math.sqrt(square) + NOISE * square)
        parts.append(_Part(mantissa * (bra * acted).sum(), abs(mantissa) * error, scale + 2 * exponent))
    return parts


def _by_network(grouping: Grouping, group: Group, job: Job) -> list[_Part]:
    parts = []
    for term in group.terms:
        is_known = grouping.has_known_size(term)
        found = rounded(
            job._replace(diagram=grouping.closed(group.cone, term)), math.inf if is_known else ACCURACY / 4
        )
        value = found.array * found.mantissa
        if is_known:
            mantissa, exponent = grouping.size_of(term).frexp()
            value = arrays.shifted(value, max(found.exponent - exponent, -3000))
            parts.append(_Part(complex(value), 4 * NOISE * abs(mantissa), exponent))
        else:
            error = (found.error + NOISE) * abs(complex(value)) if found.error < math.inf else math.inf
            parts.append(_Part(complex(value), error, found.exponent))
    return parts


def _applied(matrix: Any, vector: ComplexArray, axes: Sequence[int]) -> ComplexArray:
    front = np.moveaxis(vector, axes, range(len(axes)))
    rows = front.reshape(matrix.shape[0], -1)
    product: ComplexArray = matrix.diagonal()[:, None] * rows if is_diagonal(matrix) else matrix @ rows
    return np.moveaxis(product.reshape(front.shape), range(len(axes)), axes)
