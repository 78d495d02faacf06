"""From a diagram to a network of vectors and matrices over shared indices."""

import math
from collections import Counter
from itertools import pairwise

import numpy as np

from ..algebra.labels import Label, Phases
from ..algebra.numbers import ComplexArray, IntArray
from ..algebra.scalar import in_float_range
from ..diagram.wiring import Diagram
from .domains import SCRATCH, Domains
from .factors import Dense, Factor, Fourier, Sparse, Sum, roots, shifted
from .limits import Allowance
from .model import Character, Linear, Model, Table

# The largest table of one link in a chain of partial sums.
_MAX_LINK = 2**17


class Network:
    """The diagram's tensor is `scalar` · 2^`exponent` times the sum, over the indices that are not in
    `open`, of the product of the `factors`. Those are listed from left to right.

    The Fourier form of a pink spider makes terms cancel, which buries small terms under the rounding of
    large ones. With `allow_sums`, a diagram with terms of unequal size gets chains of partial sums instead.
    """

    def __init__(self, diagram: Diagram, budget: int, allow_sums: bool) -> None:
        self._model = model = Model(diagram, Allowance(budget))
        self._domains = domains = Domains(model)
        self._wants_sums = allow_sums and not model.is_flat
        # Whether an entry was too small, beside the largest of its tensor, for a float to hold.
        self.has_underflow = False
        self.has_fourier_sums = False
        self.dim = model.dim
        self.scalar = model.scalar
        self.exponent = 0
        self.sizes: dict[int, int] = {}
        self.open: list[int] = []
        self.factors: list[Factor] = []
        if domains.is_empty:
            self.scalar.add_float(0)
        if self.scalar.is_zero:
            self.open = list(range(len(model.open)))
            self.sizes = dict.fromkeys(self.open, self.dim)
            return

        self._vectors: dict[int, ComplexArray] = {}
        self._matrices: list[tuple[int, Fourier | Sparse | Sum]] = []
        for table in model.tables:
            self._add_table(table)
        for linear in model.linears:
            self._add_linear(linear)
        for character in model.characters:
            self._add_character(character)
        self._add_open_indices(place=len(diagram.vertices))
        self._matrices.sort(key=lambda pair: (pair[0], min(model.starts[i] for i in pair[1].indices)))
        self._add_vectors()
        self.factors += [matrix for _, matrix in self._matrices]

    @property
    def has_sums(self) -> bool:
        return any(isinstance(factor, Sum) for factor in self.factors)

    def _add_linear(self, linear: Linear) -> None:
        terms, constant = self._domains.unknowns(linear)
        if not terms:
            self.scalar.add_float(int(constant == 0))
        elif (table := self._domains.solved(linear)) is not None:
            self._add_table(table)
        elif not (self._wants_sums and self._add_sums(linear.place, terms, constant)):
            # δ(s) = Σ_k ω^{ks} / d: a pink spider is a green one in the Fourier basis.
            self.has_fourier_sums = True
            k = self._model.variable(self.dim, np.inf)
            self.scalar.add_dim_power(-2)
            if constant:
                self._multiply(k, roots(self.dim, self._domains.values(k) * constant % self.dim))
            for v, coefficient in terms:
                self._add_character(Character(linear.place, (v, k), coefficient))

    def _add_sums(self, place: int, terms: list[tuple[int, int]], constant: int) -> bool:
        """Add the equation as a chain of partial sums, unless a link would be too large."""
        model, domains, dim = self._model, self._domains, self.dim
        terms = sorted(terms, key=lambda term: (domains.size(term[0]), model.starts[term[0]]))
        if len(terms) < 3 or math.prod(domains.size(v) for v, _ in terms[-3:]) > _MAX_LINK:
            return False
        first, *middle, last = (domains.values(v) * coefficient % dim for v, coefficient in terms)
        partials = [(first + constant) % dim]
        for added in middle:
            if len(partials[-1]) * len(added) > _MAX_LINK:
                return False
            partials.append(np.unique(np.add.outer(partials[-1], added) % dim))
        # What each link's third index adds: minus the next partial sum, or the last term.
        closing = [*(-partial for partial in partials[1:-1]), last]
        links = list(zip(partials, middle, closing, strict=False))
        if any(math.prod(map(len, link)) > _MAX_LINK for link in links):
            return False
        bonds = [model.variable(len(partial), place) for partial in partials[1:-1]]
        chain = pairwise([terms[0][0], *bonds, terms[-1][0]])
        for link, (v, _), (before, after) in zip(links, terms[1:-1], chain, strict=True):
            self._model.allowance.keep(sum(map(len, link)))
            self._matrices.append((place, Sum((before, v, after), dim, link)))
        return True

    def _multiply(self, v: int, vector: ComplexArray) -> None:
        if v in self._vectors:
            self._vectors[v] *= vector
        else:
            self._model.allowance.keep(len(vector))
            self._vectors[v] = vector

    def _add_character(self, character: Character) -> None:
        domains = self._domains
        a, b = sorted(character.variables, key=domains.size)
        if a == b or domains.size(a) == 1:
            exponents = domains.values(a) * character.weight % self.dim * domains.values(b) % self.dim
            self._multiply(b, roots(self.dim, exponents))
        else:
            levels = domains.levels.get(a), domains.levels.get(b)
            self._matrices.append((character.place, Fourier((a, b), self.dim, character.weight, levels)))

    def _add_table(self, table: Table) -> None:
        domains = self._domains
        table = domains.restricted(table)
        (a, b), (xs, ys) = table.variables, table.levels
        positions = domains.positions(a, xs), domains.positions(b, ys)
        shape = domains.size(a), domains.size(b)
        if a == b or 1 in shape:
            end = int(shape[0] == 1)
            self._model.allowance.borrow(shape[end])
            vector = np.zeros(shape[end], complex)
            vector[positions[end]] = table.values
            self._multiply(table.variables[end], vector)
        else:
            self._model.allowance.keep(2 * len(xs))
            self._matrices.append((table.place, Sparse((a, b), shape, positions, table.values)))

    def _add_open_indices(self, place: int) -> None:
        """An open index must be a variable of its own that takes all d values."""
        seen = set()
        for v in self._model.open:
            if v in seen or v in self._domains.levels:
                values, outer = self._domains.values(v), self._model.variable(self.dim, place)
                self._add_table(Table(place, (v, outer), (values, values), np.ones(len(values), np.int64)))
                v = outer
            seen.add(v)
            self.open.append(v)

    def _add_vectors(self) -> None:
        """Give each variable at most one vector, and sum out those that no matrix uses."""
        uses = Counter(index for _, matrix in self._matrices for index in matrix.indices)
        is_open = set(self.open)
        for v in self._model.variables():
            size = self._domains.size(v)
            labels = self._model.labels.get(v, [])
            is_index = uses[v] or v in is_open
            if is_index:
                self.sizes[v] = size
            if not labels and v not in self._vectors:
                if not is_index:
                    self.scalar.add_float(size)
                if not is_index or uses[v] + (v in is_open) > 1:
                    continue
            self._model.allowance.borrow(SCRATCH * size)
            if v not in self._vectors:
                self._multiply(v, np.ones(size, complex))
            vector = self._with_labels(v, labels, self._vectors.pop(v))
            if is_index:
                self.factors.append(Dense((v,), vector))
            else:
                self.scalar.add_float(_total(vector, all(isinstance(label, Phases) for label in labels)))

    def _with_labels(self, v: int, labels: list[Label], product: ComplexArray) -> ComplexArray:
        # Each entry has its own exponent, since one label can undo what another made tiny.
        exponents = np.zeros(len(product), np.int64)
        for label in labels:
            entries = self._entries(label, v)
            if isinstance(label, Phases):
                product *= entries
            else:
                entries, scale = _split(entries)
                product, rest = _split(product * entries)
                exponents += scale + rest
        if not exponents.any() or not product.any():
            return product
        largest = int(exponents[product != 0].max())
        self.exponent += largest
        self.has_underflow |= not in_float_range(int(exponents[product != 0].min()) - largest)
        return shifted(product, exponents - largest)

    def _entries(self, label: Label, v: int) -> ComplexArray:
        levels = self._domains.levels.get(v)
        if levels is None:
            return label.vector(self.dim)
        if len(levels) > 2:
            return label.vector(self.dim)[levels]
        return np.array([complex(label.entry(j, self.dim)) if j else 1 for j in levels.tolist()], complex)


def _split(vector: ComplexArray) -> tuple[ComplexArray, IntArray]:
    exponents = np.frexp(np.maximum(abs(vector.real), abs(vector.imag)))[1].astype(np.int64)
    return shifted(vector, -exponents), exponents


def _total(vector: ComplexArray, is_phases: bool) -> complex:
    """The sum, rounded once. Roots of unity that cancel give 0, not noise that a scalar could blow up."""
    total = complex(math.fsum(vector.real), math.fsum(vector.imag))
    return 0 if is_phases and abs(total) < 2 * np.finfo(float).eps * np.count_nonzero(vector) else total
