"""Running circuits and states as experiments."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pyzx
from numpy.typing import NDArray

from ..algebra import labels
from ..algebra.modular import as_count
from ..diagram.generators import XSpider, ZSpider
from ..diagram.sheet import Sheet
from ..diagram.wiring import Diagram
from ..errors import CircuitError, UnboundError
from ..experiments import marginals, sampling
from ..experiments.channels import check_not_doubled
from ..experiments.experiment import Experiment, selection
from ..experiments.stabilisers import generators
from ..memory import within_limits
from ..tensor.exact import check_exact
from ..tensor.expectations import Options
from .blame import naming_gates
from .circuit import Circuit
from .conversion import Evaluable, from_pyzx, state_of, uniform_dim
from .graph import Graph

_SIGNS = {Fraction(0): "", Fraction(1): "-", Fraction(1, 2): "i ", Fraction(3, 2): "-i "}


@dataclass(frozen=True, repr=False)
class Stabiliser:
    """The Weyl operator e^{iπ·phase} ⊗_w X^{x[w]} Z^{z[w]}, as `stabilisers` gives it.

    >>> Stabiliser(3, x=(1, 0), z=(2, 1), phase=Fraction(2, 3))
    ω X0 Z0^2 Z1
    """

    dim: int
    x: tuple[int, ...]
    z: tuple[int, ...]
    phase: Fraction = Fraction(0)

    def to_graph(self) -> Graph:
        """The operator as a diagram, with its phase."""
        sheet = Sheet(len(self.x), self.dim)
        for wire, (x, z) in enumerate(zip(self.x, self.z, strict=True)):
            if z:
                sheet.append(ZSpider(labels.stabiliser(self.dim, z, 0)), wire)
            if x:
                sheet.append(XSpider(-x % self.dim), wire)
        sheet.diagram.scalar.add_phase(self.phase)
        return Graph._of(sheet.finish())

    def __repr__(self) -> str:
        pairs = enumerate(zip(self.x, self.z, strict=True))
        parts = [
            _power(f"{name}{w}", n) for w, both in pairs for name, n in zip("XZ", both, strict=True) if n
        ]
        return _SIGNS.get(self.phase, _power("ω", self.phase * self.dim / 2) + " ") + (" ".join(parts) or "I")


def _power(base: str, exponent: int | Fraction) -> str:
    return base if exponent == 1 else f"{base}^({exponent})" if exponent % 1 else f"{base}^{exponent}"


def experiment_of(x: object) -> Experiment | None:
    """None unless it is a circuit. Every variable must have a value."""
    if not isinstance(x, Circuit | pyzx.Circuit):
        return None
    circuit = x if isinstance(x, Circuit) else from_pyzx(x, measurements=True)
    experiment = Experiment.of(circuit)
    if names := circuit.free_vars():
        raise UnboundError(
            f"There is no value for {', '.join(map(repr, names))!s:.200}. "
            f"Use substitute_variables({{{names[0]!r:.40}: …}})."
        )
    return experiment


def _pure_state(x: Evaluable) -> Diagram:
    if isinstance(x, Graph):
        check_not_doubled(x._diagram)
    return state_of(x)


def _marginal(
    x: Evaluable, wires: Iterable[int] | None, outcomes: Any, is_diagonal: bool, exact: bool, options: Options
) -> NDArray[Any]:
    if (experiment := experiment_of(x)) is not None:
        with naming_gates(x, check_exact):
            return marginals.of_circuit(experiment.asking(wires, outcomes), is_diagonal, exact, options)
    state = _pure_state(x)
    selection(outcomes, 0, "outcome")
    return marginals.of_state(
        state, selection(wires, len(state.outputs), "wire"), is_diagonal, exact, options
    )


@within_limits
def probabilities(
    x: Evaluable,
    wires: Sequence[int] | None = None,
    *,
    outcomes: Sequence[int] | None = None,
    optimize: Any = "auto",
    max_memory: float | None = None,
    executor: Any = None,
    progress: bool | None = None,
    exact: bool = False,
) -> NDArray[Any]:
    """Compute the chance of each result of measuring some wires at the end, with an axis for each wire.

    Args:
        x: A circuit, which starts from |0…0⟩ and may measure or have noise; or a state, of any norm.
        wires: The wires to measure, in the order of the axes. By default all are, or none with `outcomes`.
        outcomes: Numbers that `measure` returned. Their axes follow those of the wires.
        optimize: How to choose the order of contraction, as for `tensorfy`.
        max_memory: The limit in bytes. By default it is 80% of what is free.
        executor: An executor or a Dask client to run the slices, as for `tensorfy`.
        progress: Whether to show a progress bar. By default it appears after two seconds.
        exact: Whether to give `zxw.Exact` numbers, without rounding. Every label must then be exact.

    >>> c = Circuit(2, 3)
    >>> c.add_noise("X", 0, p=0.5)
    >>> c.add_gate("SUM", 0, 1)
    >>> probabilities(c, [1]).round(6).tolist()
    [0.5, 0.25, 0.25]
    """
    wires = () if wires is None and outcomes is not None else wires
    options = Options(optimize, max_memory, executor, progress)
    return _marginal(x, wires, () if outcomes is None else outcomes, True, exact, options)


@within_limits
def density_matrix(
    x: Evaluable,
    wires: Sequence[int] | None = None,
    *,
    optimize: Any = "auto",
    max_memory: float | None = None,
    executor: Any = None,
    progress: bool | None = None,
    exact: bool = False,
) -> NDArray[Any]:
    """Compute the density matrix of some wires, with the others traced out and the outcomes forgotten.

    Its trace is 1.

    Args:
        x: A circuit, which starts from |0…0⟩ and may measure or have noise; or a state, of any norm.
        wires: The wires to keep, of which the first is the most significant. By default all are kept.
        optimize: How to choose the order of contraction, as for `tensorfy`.
        max_memory: The limit in bytes. By default it is 80% of what is free.
        executor: An executor or a Dask client to run the slices, as for `tensorfy`.
        progress: Whether to show a progress bar. By default it appears after two seconds.
        exact: Whether to give `zxw.Exact` numbers, without rounding. Every label must then be exact.

    >>> c = Circuit(2, 2)
    >>> c.add_gate("H", 0)
    >>> c.add_gate("SUM", 0, 1)
    >>> density_matrix(c, [0]).real.round(6).tolist()
    [[0.5, 0.0], [0.0, 0.5]]
    """
    return _marginal(x, wires, (), False, exact, Options(optimize, max_memory, executor, progress))


@within_limits
def sample(
    x: Evaluable, shots: int, seed: Any = None, *, method: str = "auto", progress: bool | None = None
) -> NDArray[np.int64]:
    """Run an experiment many times. The result has a row for each shot, and a column for each outcome.

    Args:
        x: A circuit, which starts from |0…0⟩, or a state. If it measures nothing, all wires are measured.
        shots: The number of runs.
        seed: An integer or a `numpy.random.Generator`, to get the same samples again.
        method: "stabiliser", "vector" or "amplitudes". By default the first of them that can do it.
        progress: Whether to show a progress bar; by default after two seconds.

    >>> c = Circuit(2, 5)
    >>> c.add_gate("H", 0)
    >>> c.add_gate("X", 1, per=c.measure(0))
    >>> _ = c.measure(1)
    >>> shots = sample(c, 100, seed=1)
    >>> shots.shape, bool((shots[:, 0] == shots[:, 1]).all())
    ((100, 2), True)
    """
    shots = as_count(shots, "The number of shots", 2**62)
    if not isinstance(method, str) or (method := method.replace("izer", "iser")) not in sampling.METHODS:
        raise CircuitError(f"Unknown method {method!r:.60}. The methods are {', '.join(sampling.METHODS)}.")
    try:
        rng = np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise CircuitError(
            f"The seed must be an integer from 0 up, or a numpy.random.Generator, not {seed!r:.60}."
        ) from None
    if (experiment := experiment_of(x)) is not None:
        return sampling.sample_circuit(experiment, shots, rng, method, progress)
    return sampling.sample_state(_pure_state(x), shots, rng, method, progress)


@within_limits
def stabilisers(x: Evaluable) -> list[Stabiliser]:
    """Find the stabilisers of a state: as few Weyl operators as generate all those that fix it.

    A state that is not a stabiliser state raises `DiagramError`.

    Args:
        x: A unitary circuit, which starts from |0…0⟩, or a state.

    >>> c = Circuit(2, 3)
    >>> c.add_gate("H", 0)
    >>> c.add_gate("SUM", 0, 1)
    >>> stabilisers(c)
    [X0 X1, Z0 Z1^2]
    """
    uniform_dim(Graph._of(state := state_of(x)), "stabilisers")
    group = generators(state)
    rows = zip(group.x.tolist(), group.z.tolist(), group.phases.tolist(), strict=True)
    return [Stabiliser(group.dim, tuple(xs), tuple(zs), Fraction(p, group.dim)) for xs, zs, p in rows]
