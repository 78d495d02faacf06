"""Choosing how to draw samples."""

import math
from collections.abc import Iterator

import numpy as np

from ..circuit.operations import Measurement, Operation
from ..diagram import composition
from ..diagram.wiring import Diagram
from ..errors import CircuitError, DiagramError, TooLargeError
from ..memory import available_memory
from ..progress import progress_bar
from ..tensor.cones import DIAGONAL
from ..tensor.limits import ENTRY_BYTES, size_text
from .actions import chosen
from .cliffords import linear_steps
from .experiment import Experiment
from .frames import Levels, multiples, sample_frames
from .histories import sample_histories
from .marginals import of_state
from .stabilisers import reduced_group
from .states import DEFAULTS
from .vectors import final_measurements, sample_vectors
from .weyl import Weyls, possible_levels

METHODS = ("auto", "stabiliser", "vector", "amplitudes")
# The entries of the largest state vector that is chosen unasked, and of one that is copied for many shots.
_MAX_VECTOR, _MAX_BRANCHING = 2**26, 2**22
# The entries of one marginal, when a state is drawn a few wires at a time.
_MAX_MARGINAL = 2**10


def sample_circuit(
    experiment: Experiment, shots: int, rng: np.random.Generator, method: str, progress: bool | None
) -> Levels:
    if not experiment.outcomes:
        final = [Measurement(wire, wire) for wire in experiment.wires]
        experiment = experiment._replace(gates=[*experiment.gates, *final], outcomes=experiment.wires)
    record = _record(len(experiment.outcomes), shots)
    if record.size:
        _run(_circuit_sampler(experiment._replace(wires=()), record, rng, method), shots, progress)
    return record.T


def _circuit_sampler(
    experiment: Experiment, record: Levels, rng: np.random.Generator, method: str
) -> Iterator[int]:
    steps = linear_steps(experiment) if method in ("auto", "stabiliser") else None
    # Frames find their own light cone, but the reference run at even d does not.
    if steps is None or experiment.dim % 2 == 0:
        experiment = experiment.cone(DIAGONAL)
        steps = linear_steps(experiment) if method in ("auto", "stabiliser") else None
    if steps is not None:
        return sample_frames(steps, len(experiment.dims), experiment.dims[0], record, rng)
    if method == "stabiliser":
        raise CircuitError(
            'method="stabiliser" takes Clifford gates in one dimension, Weyl noise, and conditions on X and '
            "Z only, and this circuit has more. Leave method= out."
        )
    branches = any(isinstance(gate, Operation) for gate in final_measurements(experiment.gates)[0])
    copies = 4 + branches * record.shape[1].bit_length()
    if _takes_vector(
        math.prod(experiment.dims[:64]), copies, _MAX_BRANCHING if branches else _MAX_VECTOR, method
    ):
        return sample_vectors(experiment, record, rng)
    return sample_histories(experiment, record, rng)


def sample_state(
    state: Diagram, shots: int, rng: np.random.Generator, method: str, progress: bool | None
) -> Levels:
    record = _record(len(state.outputs), shots)
    if (
        method in ("auto", "stabiliser")
        and not state.is_mixed
        and (group := reduced_group(state)) is not None
    ):
        _fill_from_group(group, record, rng)
    elif method == "stabiliser":
        raise DiagramError(
            'method="stabiliser" takes a diagram of Clifford vertices in one dimension. Leave method= out.'
        )
    elif record.size:
        is_whole = _takes_vector(math.prod(state.output_dims[:64]), 4, _MAX_VECTOR, method)
        width = len(record) if is_whole else max(int(math.log(_MAX_MARGINAL, max(2, *state.output_dims))), 1)
        _run(_by_marginals(state, width, record, rng), shots, progress)
    return record.T


def _takes_vector(size: int, copies: int, limit: int, method: str) -> bool:
    fits = size * copies * ENTRY_BYTES <= available_memory()
    if method == "vector" and not fits:
        raise TooLargeError(
            f"The state vectors need at least {size_text(size * copies * ENTRY_BYTES)}, which is more than "
            "is free. Leave method= out."
        )
    return method == "vector" or (method == "auto" and fits and size <= limit)


def _record(outcomes: int, shots: int) -> Levels:
    if (needed := 8 * (outcomes + 1) * shots) > 0.8 * available_memory():
        raise TooLargeError(
            f"{shots:,} shots of {outcomes:,} outcomes need {size_text(needed)}, which is more than is free. "
            "Call sample several times, with one numpy.random.Generator as the seed."
        )
    return np.zeros((outcomes, shots), np.int64)


def _run(sampler: Iterator[int], shots: int, progress: bool | None) -> None:
    with progress_bar("Shots", progress) as report:
        for done in sampler:
            report(done, shots)


def _fill_from_group(group: Weyls, record: Levels, rng: np.random.Generator) -> None:
    """The levels are uniform over one possible string, shifted by the stabilisers' X parts."""
    dim = group.dim
    record += np.array(possible_levels(group, range(group.wires)), np.int64)[:, None]
    for shift in group.x[group.x.any(axis=1)]:
        times = rng.integers(0, dim, record.shape[1:])
        for wire in np.flatnonzero(shift):
            record[wire] = (record[wire] - multiples(times, -int(shift[wire]), dim)) % dim


def _by_marginals(state: Diagram, width: int, record: Levels, rng: np.random.Generator) -> Iterator[int]:
    """A diagram has no gates to follow, so it is drawn `width` wires at a time, given those before."""
    count, done, pending = len(record), 0, [(0, np.arange(record.shape[1]))]
    while pending:
        start, shots = pending.pop()
        composition.plug(rest := composition.copy(state), record[:start, shots[0]].tolist(), "out")
        weights = of_state(rest, range(min(width, count - start)), True, False, DEFAULTS)
        places, end = chosen(weights.reshape(1, -1), 0 * shots, rng), start + weights.ndim
        record[start:end, shots] = np.unravel_index(places, weights.shape)
        if end < count:
            pending += [(end, shots[places == place]) for place in np.unique(places)]
        done += len(shots) * weights.ndim
        yield done // count
