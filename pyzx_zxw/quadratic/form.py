"""scalar · Σ_x τ^{xᵀAx} · Π_v label_v(x_v), with τ² = ω and each x_v in Z_d, and the moves that keep it.

Each variable is a green spider. A_uv is the weight of the Hadamard between two, less its factor 1/√d. The
variable `ONE` is fixed at 1, so that A also holds the linear terms and a constant. A pinned variable has a
wire to the outside, and is not summed.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from ..algebra import label_maps, labels
from ..algebra.exact import Exact, as_product
from ..algebra.labels import PLAIN, Box, Label, PhasePolynomial, Phases
from ..algebra.modular import is_unit
from ..algebra.scalar import Scalar
from ..algebra.stabilisers import stabiliser_parts, tau_angle
from ..algebra.symbolic import SymbolicBox
from . import gauss
from .matrix import Symmetric, Vector

ONE = 0
# Above this d, a label of O(1) size is not moved where it would become a list.
_MAX_LISTED = 2**12


class Move(NamedTuple):
    """A move, by the name of the rule that makes it on a diagram."""

    rule: str
    variables: tuple[int, ...]
    numbers: tuple[int, ...] = ()


def is_tame(label: Label, dim: int) -> bool:
    """Whether the entries are far enough from the ends of the range of floats to be turned by any phase."""
    if isinstance(label, Phases):
        return True
    sizes = label_maps.label_sizes(label, dim)
    return bool(((sizes == 0) | ((sizes > 1e-300) & (sizes < 1e300))).all())


class QuadraticForm:
    def __init__(self, dim: int, tolerance: float | None = None) -> None:
        self.dim = dim
        # How far floats may be from a stabiliser phase that they are taken for; None is the usual.
        self._tolerance = tolerance
        self.matrix = Symmetric(dim)
        self.matrix.add_variable(ONE)
        # The labels that are no stabiliser phases. All are tame.
        self.labels: dict[int, Label] = {}
        self.pinned: set[int] = set()
        # Those that are pinned by a vertex other than a boundary, such as a W node.
        self.held: set[int] = set()
        self.moves: list[Move] = []
        self.dim_power = 0
        self._angle = Fraction(0)
        self._scalar = Scalar(dim)
        self._last = ONE

    def add_variable(self) -> int:
        self._last += 1
        self.matrix.add_variable(self._last)
        return self._last

    def variables(self) -> list[int]:
        return [v for v in self.matrix.variables if v != ONE]

    def is_summable(self, v: int) -> bool:
        """Whether it is an interior stabiliser spider."""
        return v not in self.pinned and v not in self.labels

    def is_hub(self, v: int) -> bool:
        """Whether summing it only imposes a constraint: that its row, times x, is 0."""
        return self.is_summable(v) and not self.quadratic(v)

    def quadratic(self, v: int) -> int:
        return self.matrix.entry(v, v) % self.dim

    def row(self, v: int) -> Vector:
        """Its diagonal is below d, since at even d, τ^{dx²} is the linear ω^{xd/2}."""
        row = self.matrix.row(v)
        if row.get(v, 0) >= self.dim:
            for u in v, ONE:
                row[u] = (row.get(u, 0) + (self.dim // 2 if u == ONE else 0)) % self.dim
                if not row[u]:
                    del row[u]
        return row

    def edges(self, v: int) -> Vector:
        row = self.matrix.row(v)
        row.pop(v, None)
        row.pop(ONE, None)
        return row

    def multiply(self, v: int, label: Label) -> None:
        """The product with the label that v has must be tame."""
        parts = stabiliser_parts(label, self.dim, self._tolerance)
        if parts is None and v in self.labels:
            product = labels.product(self.labels.pop(v), label, self.dim)
            assert product is not None
            label, parts = product, stabiliser_parts(product, self.dim, self._tolerance)
        if parts is None:
            self.labels[v] = label
        else:
            self.matrix.add(v, ONE, parts[0])
            self.matrix.add(v, v, parts[1])

    def label(self, v: int) -> Label:
        linear, quadratic = self.matrix.entry(v, ONE), self.matrix.entry(v, v)
        phase = labels.stabiliser(self.dim, linear, quadratic) if linear or quadratic else PLAIN
        product = labels.product(self.labels.get(v, PLAIN), phase, self.dim)
        assert product is not None
        return product

    def clear_label(self, v: int) -> None:
        self.labels.pop(v, None)
        for u in v, ONE:
            self.matrix.add(v, u, -self.matrix.entry(v, u))

    def scalar(self) -> Scalar:
        scalar = self._scalar.copy()
        scalar.add_dim_power(self.dim_power)
        scalar.add_phase(self._angle + tau_angle(self.dim) * self.matrix.entry(ONE, ONE))
        return scalar

    def _scale(self, value: Exact) -> None:
        """By a Gauss sum. Its powers of √d are counted, so that the rest stays short."""
        size, radicand, angle = as_product(value)
        self._angle += angle
        square = size.numerator**2 * radicand
        while square and not square % self.dim:
            square //= self.dim
            self.dim_power += 1
        if square != 1:
            self._scalar.add_root(square)

    def _combined(self, a: int, p: Vector, b: int = 0, r: Vector | None = None) -> Vector:
        """a·p + b·r"""
        order = self.matrix.order
        total = {u: a * x % order for u, x in p.items()} if a % order else {}
        if r and b % order:
            total |= {u: (total.get(u, 0) + b * x) % order for u, x in r.items()}
        return total

    # The moves. Each has conditions, which are for its caller to check.

    def lcomp(self, v: int, row: Vector) -> None:
        """Complete the square in a summable v, whose `row` has a unit on the diagonal."""
        self.moves.append(Move("lcomp", (v,)))
        a = row.pop(v)
        self.matrix.remove(v)
        self.matrix.add_products([(row, self._combined(-pow(a, -1, self.matrix.order), row))])
        self._scale(gauss.single(a, 0, self.dim))

    def can_pivot(self, u: int, v: int) -> bool:
        return is_unit(self.quadratic(u) * self.quadratic(v) - self.matrix.entry(u, v) ** 2, self.dim)

    def pivot(self, u: int, v: int, row: Vector) -> None:
        """Complete the square in two summable variables. `row` is that of v."""
        self.moves.append(Move("pivot", (u, v)))
        p, r = self.row(u), row
        a, w, c = p.pop(u, 0), p.pop(v, 0), r.pop(v, 0)
        r.pop(u, None)
        self.matrix.remove(u)
        self.matrix.remove(v)
        t = -pow(a * c - w * w, -1, self.matrix.order)
        self.matrix.add_products(
            [(p, self._combined(t * c, p, -t * w, r)), (r, self._combined(-t * w, p, t * a, r))]
        )
        if a and c:
            self._scale(gauss.pair(a, w, c, 0, 0, self.dim))
        else:
            self.dim_power += 2

    def substitute(self, v: int, shift: Vector) -> None:
        """Put x_v + shift·x for x_v in the form. v is not in `shift`."""
        row = self.row(v)
        self.matrix.add_products([(shift, self._combined(1, row, row.get(v, 0), shift)), (row, shift)])

    def shear(self, v: int, shift: Vector) -> None:
        """Substitute in a summable v, which only reorders the terms of the sum."""
        if shift := {u: x % self.dim for u, x in shift.items() if x % self.dim}:
            self.moves.append(Move("change_of_variable", (v, *shift), tuple(shift.values())))
            self.substitute(v, shift)

    def isolate(self, hub: int, leaf: int) -> None:
        """A hub with a unit weight to `leaf` fixes its value, so the leaf's other edges can be moved."""
        edges = self.edges(leaf)
        inverse = pow(edges.pop(hub), -1, self.dim)
        if edges:
            self.moves.append(Move("pivot_boundary" if leaf in self.pinned else "pivot_gadget", (hub, leaf)))
            self.substitute(hub, {u: -inverse * x % self.dim for u, x in edges.items()})

    def drop(self, *piece: int) -> None:
        """Evaluate one or two summable variables that have no edges to others."""
        self.moves.append(Move("gauss_sum", piece))
        entry, u, v = self.matrix.entry, piece[0], piece[-1]
        if u == v:
            self._scale(gauss.single(entry(u, u), entry(u, ONE), self.dim))
        else:
            self._scale(
                gauss.pair(entry(u, u), entry(u, v), entry(v, v), entry(u, ONE), entry(v, ONE), self.dim)
            )
        for variable in piece:
            self.matrix.remove(variable)

    def relation(
        self, leaf: int, hub: int, target: int | None = None, other: int | None = None
    ) -> tuple[int, int] | None:
        """(a, b), if one or two hubs force x_leaf = a·x_target + b."""
        dim, row = self.dim, self.row(hub)
        if other is not None:
            second = self.row(other)
            shared = [u for u in second if u not in (leaf, target, ONE)]
            if not shared or hub in second:
                return None
            u = min(shared, key=lambda u: (math.gcd(second[u], dim), u))
            common = math.gcd(second[u], dim)
            ratio = row.get(u, 0) // common * pow(second[u] // common, -1, dim // common)
            row = {u: x % dim for u, x in self._combined(1, row, -ratio, second).items() if x % dim}
        if row.keys() - {leaf, target, ONE} or not is_unit(row.get(leaf, 0), dim):
            return None
        t = -pow(row[leaf], -1, dim)
        return 0 if target is None else t * row.get(target, 0) % dim, t * row.get(ONE, 0) % dim

    def fuse(self, leaf: int, hub: int, target: int | None = None, other: int | None = None) -> bool:
        """Move the leaf's label to the target, or to the scalar. False if that cannot be done."""
        dim, label = self.dim, self.label(leaf)
        if (relation := self.relation(leaf, hub, target, other)) is None:
            return False
        if target is not None:
            is_small = isinstance(label, Box | SymbolicBox | PhasePolynomial) and not label_maps.is_periodic(
                label, dim
            )
            if is_small and dim > _MAX_LISTED and relation != (1, 0):
                return False
            moved = label_maps.reindexed(label, dim, *relation)
            product = moved and labels.product(self.labels.get(target, PLAIN), moved, dim)
            if not (moved and product and is_tame(moved, dim) and is_tame(product, dim)):
                return False
            self.multiply(target, moved)
        self._scalar.add_float(label_maps.value(label, relation[1], dim))
        self.clear_label(leaf)
        self.moves.append(Move("gadget_fusion", tuple(v for v in (leaf, hub, target, other) if v), relation))
        edges = self.edges(leaf)
        if leaf not in self.pinned and edges.keys() == {hub} and is_unit(edges[hub], dim):
            self.matrix.remove(leaf)
            self.matrix.remove(hub)
            self.dim_power += 2
        return True
