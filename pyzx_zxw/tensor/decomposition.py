"""Stabiliser decomposition as a route: for a model at a prime d that has labels, but no tables."""

import math
import random
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future
from contextlib import closing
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
from ..progress import progress_bar
from ..quadratic import splits
from ..quadratic.summands import Summand, reduced_summand
from . import halves
from .balls import Ball
from .model import Model
from .spreading import Workers
from .stabiliser import form_of
from .tree import Branch, Tree, Value, term_cost

# Where the value of a task is added, as a list and a place in it; and its share of all the work.
_Slot: TypeAlias = tuple[list[Value], int, float]

_MAX_VARIABLES, _MAX_DIM, _MAX_ENTRIES = 1024, 2**20, 2**16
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
_TICKS, _IN_FLIGHT = 1000, 2
_MAX_EXPONENT = 200
# If the variables with labels take fewer than 2 to this power values, contraction is quick anyway.
_FEW_BITS = 20


@dataclass(frozen=True)
class Decomposition:
    """The tensor is `scalar` times the values of `root`, with its `open` variables fixed at each level."""

    scalar: Scalar
    root: Summand
    open: tuple[int, ...]
    tree: Tree
    # In passes over one entry: a bound, or an estimate once it is `probed`.
    time: int = 0

    @property
    def flops(self) -> int:
        """The real operations of a contraction that takes as long, at one complex product and sum a pass."""
        return 8 * self.time

    @property
    def memory(self) -> int:
        """Of one worker, at the most."""
        root = self.root
        count = len({v for v, _ in root.labels()})
        others = count - len(splits.t_powers(root))
        leaves = (n for n in range(count + 1) if self.tree.is_leaf(n, max(n - others, 0)))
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
            each = math.inf if term.scalar.is_zero else self.tree.probe(term, rng, 2 * stake, work)
            total += dim**count * (term_cost(self.root.size) + each) / _PROBES
            if total > self.time:
                return self
        return replace(self, time=int(total))

    def exactly(self) -> "Decomposition | None":
        """The same in exact numbers, unless a label has a float."""
        root, dim = self.root, self.root.dim
        if any(first_float_level(label, dim) for _, label in root.labels()):
            return None
        tree = replace(self.tree, order=_order(root))
        ratio = _bound(replace(self, tree=tree)) / _bound(self)
        return replace(self, tree=tree, time=int(self.time * ratio))

    def floats(self, workers: Workers, progress: bool | None) -> tuple[ComplexArray, complex, int, float]:
        """The tensor as array · mantissa · 2^exponent, and its error as a share of its largest entry."""
        found = self._values(workers, progress)
        balls = {key: Ball.of(*x.frexp()) if isinstance(x, Exact) else x for key, x in found.items()}
        exponent = max((x.exponent for x in balls.values() if x), default=0)
        array, error = np.zeros((self.root.dim,) * len(self.open), complex), 0.0
        for levels, ball in balls.items():
            array[levels], error = ball.at(exponent).value, max(error, ball.at(exponent).error)
        (mantissa, more), size = self.scalar.frexp(), float(abs(array).max())
        return array, mantissa, exponent + more, error and (error / size if size else math.inf)

    def numbers(self, workers: Workers, progress: bool | None) -> NDArray[np.object_]:
        """The tensor of an exact model."""
        array, scalar = np.full((self.root.dim,) * len(self.open), Exact(), object), self.scalar.to_exact()
        for levels, value in self._values(workers, progress).items():
            array[levels] = value * scalar
        return array

    def entry(self, levels: tuple[int, ...]) -> Summand:
        """For levels of the distinct open variables, in ascending order."""
        return (
            splits.fixed(self.root, zip(sorted({*self.open}), levels, strict=True)) if levels else self.root
        )

    def _values(self, workers: Workers, progress: bool | None) -> dict[tuple[int, ...], Value]:
        """The tasks are added in a fixed order, so the result does not depend on who finishes first."""
        factors: dict[tuple[int, ...], list[Value]] = {}
        variables, done = sorted({*self.open}), 0.0
        title = "Decomposing exactly" if self.tree.order else "Decomposing"
        with (
            progress_bar(title, progress) as report,
            closing(self._run(self._tasks(factors), workers)) as runs,
        ):
            for (sums, i, share), value in runs:
                sums[i], done = sums[i] + value, done + share
                report(min(int(done * _TICKS), _TICKS), _TICKS)
            report(_TICKS, _TICKS)
        return {
            tuple(levels[variables.index(v)] for v in self.open): math.prod(sums[1:], start=sums[0])
            for levels, sums in factors.items()
        }

    def _run(
        self, tasks: Iterator[tuple[_Slot, Branch]], workers: Workers
    ) -> Generator[tuple[_Slot, Value], None, None]:
        if workers.executor is None:
            yield from ((slot, self.tree.value(branch)) for slot, branch in tasks)
            return
        flying: deque[tuple[_Slot, Future[Value]]] = deque()
        try:
            for slot, branch in tasks:
                if len(flying) == _IN_FLIGHT * workers.count:
                    yield flying[0][0], flying[0][1].result()
                    flying.popleft()
                flying.append((slot, workers.executor.submit(self.tree.value, branch)))
            for slot, future in flying:
                yield slot, future.result()
        finally:
            for _, future in flying:
                future.cancel()

    def _tasks(self, factors: dict[tuple[int, ...], list[Value]]) -> Iterator[tuple[_Slot, Branch]]:
        """Each entry gets a list in `factors`: its scalar, and a sum for each of its pieces."""
        dim, count, tree = self.root.dim, len({*self.open}), self.tree
        grain = min(max(self.time / _TASKS, _MIN_TASK), _MAX_TASK) / max(self.time, 1)
        for levels in () if self.scalar.is_zero else product(range(dim), repeat=count):
            if (term := self.entry(levels)).scalar.is_zero:
                continue
            pieces = term.pieces()
            sums = factors[levels] = [tree.number(term.scalar), *(tree.zero for _ in pieces)]
            bounds = [tree.bound(piece) for piece in pieces]
            for i, (piece, bound) in enumerate(zip(pieces, bounds, strict=True), 1):
                weight = bound / sum(bounds) / dim**count
                for branch in tree.branches(piece, grain / weight):
                    yield (sums, i, branch.share * weight), branch


def is_candidate(model: Model, max_bits: float = math.inf) -> bool:
    """Whether it may be worth decomposing, and its labelled variables take at most 2^max_bits values."""
    return _FEW_BITS <= len(model.labels) * math.log2(model.dim) <= max_bits and _applies(model)


def _applies(model: Model) -> bool:
    dim = model.dim
    return (
        not model.tables
        and not model.dims
        and dim <= _MAX_DIM
        and is_prime(dim)
        and dim ** min(len(model.open), 64) <= _MAX_ENTRIES
    )


def decomposition_of(model: Model, budget: int) -> Decomposition | None:
    """For a model whose stabiliser variables are summed out. None unless it applies and fits the budget."""
    dim, size = model.dim, len(model.starts) + len(model.linears)
    if not _applies(model) or size > _MAX_VARIABLES or not (model.is_exact or _fits_floats(model)):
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
    tree = Tree(dim, min(room // halves.BYTES, _MAX_HALF), _order(root) if model.is_exact else None)
    route = Decomposition(root.scalar, root._replace(scalar=Scalar(dim)), ends, tree)
    return route if root.scalar.is_zero else replace(route, time=int(_bound(route)))


def _fits_floats(model: Model) -> bool:
    """Whether the product of the labels of each variable is well inside the range of floats."""
    for some in model.labels.values():
        sizes = (label_sizes(label, model.dim) for label in some if not isinstance(label, Phases))
        if sum(abs(np.log2(x[x > 0])).max(initial=0) for x in sizes) > _MAX_EXPONENT:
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
    each = term_cost(root.size) + sum(map(route.tree.bound, inner.pieces()))
    return float(root.dim ** len(ends) * each)
