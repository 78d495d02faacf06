"""Stabiliser decomposition as a route: for a model at a prime d that has labels, but no tables."""

import math
import random
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from itertools import product
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..algebra.exact import Exact
from ..algebra.label_maps import first_float_level, label_sizes
from ..algebra.labels import Label, Phases
from ..algebra.modular import is_prime
from ..algebra.numbers import ComplexArray
from ..algebra.scalar import Scalar
from ..quadratic import splits
from ..quadratic.summands import Summand, reduced_summand
from . import halves
from .balls import Ball
from .model import Model
from .splitting import Splitter, Value, term_cost
from .stabiliser import _form_of as form_of

Report: TypeAlias = Callable[[int, int], None]

MAX_VARIABLES, MAX_DIM, MAX_ENTRIES = 1024, 2**20, 2**16
# A half of a leaf has at most so many entries, however much memory there is.
_MAX_HALF = 2**24
# For each entry of a term's matrix, in the form and on the stack; and for each entry of the result.
_EDGE_BYTES, _VALUE_BYTES = 200, 500
# Labels may raise the order of the roots of unity in exact leaves by this factor. Others are cut.
_MAX_FINER = 16
# A bound above the first is worth probing, with at most the second as work, about two seconds.
_WORTH_PROBING, _MAX_PROBING, _PROBES = 5 * 10**8, 10**9, 2
# The tree is cut into about this many tasks, within these costs.
_TASKS, _MIN_TASK, _MAX_TASK = 64, 2 * 10**7, 5 * 10**8
_TICKS = 1000
_MAX_BITS = 200


@dataclass(frozen=True)
class Decomposition:
    """The tensor is `scalar` times the values of `root`, with its `open` variables fixed at each level."""

    scalar: Scalar
    root: Summand
    open: tuple[int, ...]
    splitter: Splitter
    # In passes over one entry: a bound, or an estimate once it is `probed`.
    time: int = 0

    @property
    def memory(self) -> int:
        """Of one worker, at the most."""
        root = self.root
        count = len({v for v, _ in root.labels()})
        others = count - len(splits.t_powers(root))
        leaves = (n for n in range(count + 1) if self.splitter.is_leaf(n, max(n - others, 0)))
        leaf = halves.BYTES * halves.entries(root.dim, max(leaves, default=0))
        return _memory_beside_leaves(self.root, self.open) + leaf

    def probed(self, rival: float) -> "Decomposition":
        """With a better estimate, since in a structured circuit the terms lose labels faster than they must.

        `rival` is the time of the best other route, which limits what is spent on this.
        """
        if (stake := min(self.time, rival)) < _WORTH_PROBING:
            return self
        rng, dim, count = random.Random(0), self.root.dim, len({*self.open})
        total, work = 0.0, min(stake / 8, _MAX_PROBING) / _PROBES
        for _ in range(_PROBES):
            term = self.entry(tuple(rng.randrange(dim) for _ in range(count)))
            # An entry that is 0 says nothing about the others.
            each = math.inf if term.scalar.is_zero else self.splitter.probe(term, rng, 2 * stake, work)
            total += dim**count * (term_cost(self.root.size) + each) / _PROBES
            if total > self.time:
                return self
        return replace(self, time=int(total))

    def exactly(self) -> "Decomposition | None":
        """The same in exact numbers, unless a label has a float."""
        root, dim = self.root, self.root.dim
        if any(first_float_level(label, dim) for _, label in root.labels()):
            return None
        splitter = replace(self.splitter, order=_order(root))
        ratio = _bound(replace(self, splitter=splitter)) / _bound(self)
        return replace(self, splitter=splitter, time=int(self.time * ratio))

    def floats(
        self, executor: Executor | None, width: int, report: Report
    ) -> tuple[ComplexArray, int, float]:
        """(array, exponent, error). Without `scalar`, the tensor is (array ± error) · 2^exponent."""
        found = self._values(executor, width, report)
        balls = {key: Ball.of(*x.frexp()) if isinstance(x, Exact) else x for key, x in found.items()}
        exponent = max((x.exponent for x in balls.values() if x), default=0)
        array, error = np.zeros((self.root.dim,) * len(self.open), complex), 0.0
        for levels, ball in balls.items():
            array[levels], error = ball.at(exponent).value, max(error, ball.at(exponent).error)
        return array, exponent, error

    def numbers(self, executor: Executor | None, width: int, report: Report) -> NDArray[np.object_]:
        """The tensor with its scalar, for an exact model."""
        array, scalar = np.full((self.root.dim,) * len(self.open), Exact(), object), self.scalar.to_exact()
        for levels, value in self._values(executor, width, report).items():
            array[levels] = value * scalar
        return array

    def entry(self, levels: tuple[int, ...]) -> Summand:
        """For levels of the distinct open variables, in ascending order."""
        return (
            splits.fixed(self.root, zip(sorted({*self.open}), levels, strict=True)) if levels else self.root
        )

    def _values(self, executor: Executor | None, width: int, report: Report) -> dict[tuple[int, ...], Value]:
        """`width` tasks are in flight. Their results are added in a fixed order, whoever finishes first."""
        splitter, variables = self.splitter, sorted({*self.open})
        factors: dict[tuple[int, ...], list[Value]] = {}
        flying: deque[tuple[list[Value], int, Value, Future[Value] | Value, float]] = deque()
        done = 0.0

        def land() -> None:
            nonlocal done
            sums, i, factor, result, share = flying[0]
            if result is not None:
                factor *= result.result() if executor else result
            flying.popleft()
            sums[i], done = sums[i] + factor, done + share
            report(min(int(done * _TICKS), _TICKS), _TICKS)

        grain = min(max(self.time / _TASKS, _MIN_TASK), _MAX_TASK) / max(self.time, 1)
        try:
            for sums, i, piece, weight in self._pieces(factors):
                for factor, term, share in splitter.branches(piece, grain / weight):
                    result = None
                    if term is not None:
                        result = executor.submit(splitter.total, term) if executor else splitter.total(term)
                    flying.append((sums, i, factor, result, share * weight))
                    if len(flying) >= (width if executor else 1):
                        land()
            while flying:
                land()
        finally:
            for *_, result, _ in flying if executor else ():
                if result is not None:
                    result.cancel()
        report(_TICKS, _TICKS)
        return {
            tuple(levels[variables.index(v)] for v in self.open): math.prod(sums[1:], start=sums[0])
            for levels, sums in factors.items()
        }

    def _pieces(
        self, factors: dict[tuple[int, ...], list[Value]]
    ) -> Iterator[tuple[list[Value], int, Summand, float]]:
        """Each piece of each entry, after the list and place for its sum, and with its share of the work."""
        dim, count, splitter = self.root.dim, len({*self.open}), self.splitter
        for levels in () if self.scalar.is_zero else product(range(dim), repeat=count):
            if not (term := self.entry(levels)).scalar.is_zero:
                pieces = term.pieces()
                factors[levels] = [splitter.number(term.scalar), *(splitter.zero for _ in pieces)]
                bounds = [splitter.bound(piece) for piece in pieces]
                for i, (piece, bound) in enumerate(zip(pieces, bounds, strict=True), 1):
                    yield factors[levels], i, piece, bound / sum(bounds) / dim**count


def decomposition_of(model: Model, budget: int) -> Decomposition | None:
    """For a model whose stabiliser variables are summed out. None unless it applies and fits the budget."""
    dim = model.dim
    if model.tables or dim > MAX_DIM or not is_prime(dim) or dim ** min(len(model.open), 64) > MAX_ENTRIES:
        return None
    if len(model.starts) + len(model.linears) > MAX_VARIABLES or not (model.is_exact or _fits_floats(model)):
        return None
    form, ids = form_of(model)
    boxes: dict[int, list[Label]] = {ids[v]: [] for v in model.open}
    for v, some in model.labels.items():
        if kept := [label for label in some if not isinstance(label, Phases)]:
            boxes[ids[v]] = kept
    root = reduced_summand(form, boxes, model.scalar)
    places = dict(zip(sorted(boxes), root.boxes, strict=True))
    ends = tuple(places[ids[v]] for v in model.open)
    if (room := budget - _memory_beside_leaves(root, ends)) < halves.BYTES:
        return None
    splitter = Splitter(dim, min(room // halves.BYTES, _MAX_HALF), _order(root) if model.is_exact else None)
    route = Decomposition(root.scalar, root._replace(scalar=Scalar(dim)), ends, splitter)
    return route if root.scalar.is_zero else replace(route, time=int(_bound(route)))


def _fits_floats(model: Model) -> bool:
    """Whether the product of the labels of each variable is well inside the range of floats."""
    for some in model.labels.values():
        sizes = (label_sizes(label, model.dim) for label in some if not isinstance(label, Phases))
        if sum(abs(np.log2(x[x > 0])).max(initial=0) for x in sizes) > _MAX_BITS:
            return False
    return True


def _memory_beside_leaves(root: Summand, ends: tuple[int, ...]) -> int:
    vectors = halves.BYTES * root.dim * root.size
    return int(_EDGE_BYTES * root.size**2 + vectors + _VALUE_BYTES * root.dim ** len(ends))


def _order(root: Summand) -> int:
    order = least = {2: 8, 3: 9}.get(root.dim, root.dim)
    for own in sorted(filter(None, (halves.root_order(x, root.dim) for x in root.phases.values()))):
        if math.lcm(order, own) <= _MAX_FINER * least:
            order = math.lcm(order, own)
    return order


def _bound(route: Decomposition) -> float:
    """Fixing the open variables frees them, and does not add to the labels of any piece."""
    root, ends = route.root, {*route.open}
    phases = {v: label for v, label in root.phases.items() if v not in ends}
    inner = root._replace(phases=phases, boxes={v: x for v, x in root.boxes.items() if v not in ends})
    each = term_cost(root.size) + sum(map(route.splitter.bound, inner.pieces()))
    return float(root.dim ** len(ends) * each)
