"""From a model to a network of small tensors over shared indices."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..algebra import expressions
from ..algebra.labels import Label, Phases
from ..algebra.modular import is_unit
from ..algebra.numbers import ComplexArray, IntArray
from ..algebra.scalar import Scalar, in_float_range, multiply_by_root
from ..diagram.mixed import Digits
from ..diagram.stored import Stored
from . import jitter
from .arrays import shifted, split_exponents
from .domains import EXACT_ENTRIES, SCRATCH, Domains, Listed
from .factors import Dense, Diagonal, Factor, Fourier, Positions, Sparse, Sum, exact_roots, reshape, roots
from .model import Character, Linear, Table

# Which pink spiders are chains of partial sums: those with cheap links, also all with three legs, or every
# one. The others take their Fourier form, whose cancellations bury small terms under the rounding of large
# ones.
Sums: TypeAlias = Literal["none", "cheap", "all", "every"]

# A link is cheap if its table has at most this many entries, or if one of its indices has few values.
_MAX_LINK, _FEW = 2**17, 4
# A sparse tensor on more than two indices is written out if it is small, or full enough.
_MAX_WRITTEN, _FILL = 2**12, 64
# Longer vectors of phases are built only when they are needed.
_MAX_EAGER = 2**12
# A table whose largest entry has a binary exponent beyond this hands it to the network.
_MAX_EXPONENT = 70


@dataclass(eq=False)
class Network:
    """`scalar` · 2^`exponent` times the sum, over the indices not in `open`, of the product of `factors`.

    Those are listed from left to right.
    """

    # The largest dimension of a wire.
    dim: int
    scalar: Scalar
    exponent: int = 0
    sizes: dict[int, int] = field(default_factory=dict)
    open: list[int] = field(default_factory=list)
    factors: list[Factor] = field(default_factory=list)
    # The entries that the factors hold, beside those of `Dense` ones.
    overhead: int = 0
    # Whether an entry was too small, beside the largest of its tensor, for a float to hold.
    has_underflow: bool = False
    has_fourier_sums: bool = False
    # That of the sums which went into the scalar, as a share of it.
    error: float = 0

    @property
    def has_sums(self) -> bool:
        return any(isinstance(factor, Sum) for factor in self.factors)

    def shared(self) -> "Network":
        """A copy that a contraction may use up. No array can be overwritten from now on."""
        for factor in self.factors:
            if isinstance(factor, Dense):
                factor.data.flags.writeable = False
        return replace(self, factors=list(self.factors))

    def fixed(self, at: Positions) -> "Network":
        """One slice: these indices are held at these positions."""
        factors = [x if at.keys().isdisjoint(x.indices) else x.fixed(at) for x in self.factors]
        return replace(self, factors=factors, open=[index for index in self.open if index not in at])


def network_of(domains: Domains, sums: Sums) -> Network:
    return (_ExactBuilder if domains.model.is_exact else _Builder)(domains, sums).network


class _Builder:
    _dtype: type = complex

    def __init__(self, domains: Domains, sums: Sums) -> None:
        self._domains, self._sums = domains, sums
        model = domains.model
        self.network = network = Network(model.dim, model.scalar.copy())
        if domains.is_empty:
            network.scalar.add_float(0)
        if network.scalar.is_zero:
            network.open = list(range(len(model.open)))
            network.sizes = dict(enumerate(map(model.dim_of, model.open)))
            return

        self._allowance = domains.allowance.copy()
        self._sizes = {v: domains.size(v) for v in model.starts}
        self._unused = max(model.starts, default=0) + 1
        self._vectors: dict[int, ComplexArray] = {}
        self._matrices: list[tuple[float, Dense | Fourier | Sparse | Sum]] = []
        for table in model.tables:
            self._add_table(table)
        for linear in model.linears:
            self._add_linear(linear)
        for character in model.characters:
            self._add_character(character, model.modulus(character))
        self._add_open_indices()
        starts = model.starts
        self._matrices.sort(key=lambda x: (x[0], min(starts.get(i, math.inf) for i in x[1].indices)))
        self._add_vectors()
        network.factors += [matrix for _, matrix in self._matrices]
        network.overhead = self._allowance.kept - sum(
            x.data.size for x in network.factors if isinstance(x, Dense)
        )

    def _roots(self, dim: int, exponents: IntArray) -> NDArray[Any]:
        return roots(dim, exponents)

    def _index(self, size: int) -> int:
        self._sizes[self._unused] = size
        self._unused += 1
        return self._unused - 1

    def _values(self, index: int) -> IntArray:
        """Those of a variable, or of an index that was made here."""
        if index in self._domains.model.starts:
            return self._domains.values(index)
        self._allowance.borrow(SCRATCH * self._sizes[index])
        return np.arange(self._sizes[index])

    def _add_linear(self, linear: Linear) -> None:
        terms, constant = self._domains.unknowns(linear)
        dim = self._domains.model.modulus(linear)
        if not terms:
            self.network.scalar.add_float(int(constant == 0))
        elif (solutions := self._domains.solved(linear)) is not None:
            self._add_listed(linear.place, solutions)
        elif not self._add_sums(linear.place, terms, constant, dim):
            # δ(s) = Σ_k ω^{ks} / d: a pink spider is a green one in the Fourier basis.
            self.network.has_fourier_sums = True
            k = self._index(dim)
            multiply_by_root(self.network.scalar, dim, -2)
            if constant:
                self._multiply(k, self._roots(dim, self._values(k) * constant % dim))
            for v, coefficient in terms:
                self._add_character(Character(linear.place, (v, k), coefficient), dim)

    def _add_sums(self, place: float, terms: list[tuple[int, int]], constant: int, dim: int) -> bool:
        """Add the equation as a chain of partial sums, unless a link would be too large."""
        domains = self._domains
        if self._sums == "none" or len(terms) < 3:
            return False

        def is_allowed(*sizes: int) -> bool:
            is_cheap = math.prod(sizes) <= _MAX_LINK or (min(sizes) <= _FEW and min(sizes) < dim)
            return is_cheap or self._sums == "every" or (self._sums == "all" and len(terms) == 3)

        if len(terms) > 3:
            order = domains.model.ranks
            terms = sorted(terms, key=lambda term: (domains.size(term[0]) > _FEW, order[term[0]]))
        if not is_allowed(*(domains.size(v) for v, _ in terms[-3:])):
            return False
        self._allowance.borrow(sum(domains.size(v) for v, _ in terms))
        first, *middle, last = (domains.values(v) * coefficient % dim for v, coefficient in terms)
        partials = [(first + constant) % dim]
        for added in middle[:-1]:
            if len(partials[-1]) * len(added) <= _MAX_LINK:
                partials.append(np.unique(np.add.outer(partials[-1], added) % dim))
            elif self._sums == "every":
                self._allowance.borrow(len(partials) * dim)
                partials.append(np.arange(dim))
            else:
                return False
        # What each link's third index adds: minus the next partial sum, or the last term.
        closing = [*(-partial % dim for partial in partials[1:]), last]
        links = list(zip(partials, middle, closing, strict=True))
        if not all(is_allowed(*map(len, link)) for link in links):
            return False
        bonds = [self._index(len(partial)) for partial in partials[1:]]
        solvable = {*bonds, *(v for v, coefficient in terms if is_unit(coefficient, dim))}
        chain = pairwise([terms[0][0], *bonds, terms[-1][0]])
        for link, (v, _), (before, after) in zip(links, terms[1:-1], chain, strict=True):
            self._allowance.keep(sum(map(len, link)) // 2)
            indices = before, v, after
            self._matrices.append((place, Sum(indices, dim, link, frozenset(solvable.intersection(indices)))))
        return True

    def _multiply(self, v: int, vector: ComplexArray) -> None:
        if v in self._vectors:
            self._vectors[v] *= vector
        else:
            self._allowance.keep(len(vector))
            self._vectors[v] = vector

    def _add_character(self, character: Character, dim: int) -> None:
        domains = self._domains
        a, b = sorted(character.variables, key=self._sizes.__getitem__)
        if a == b or self._sizes[a] == 1:
            exponents = self._values(a) * character.weight % dim * self._values(b) % dim
            self._multiply(b, self._roots(dim, exponents))
        else:
            levels = domains.levels.get(a), domains.levels.get(b)
            self._matrices.append((character.place, Fourier((a, b), dim, character.weight, levels)))

    def _add_table(self, table: Table) -> None:
        domains, variables, stored = self._domains, table.variables, table.runs
        if isinstance(stored, Stored) and not table.is_gate and self._dtype is complex:
            low, high = (math.frexp(size)[1] for size in stored.size_range)
            self.network.has_underflow |= not in_float_range(low - high)
            if abs(high) > _MAX_EXPONENT:
                self.network.exponent += high
                stored = stored.with_values(shifted(stored.values.ravel(), -high))
                table = replace(table, runs=stored)
        full = stored.full if isinstance(stored, Stored) else None
        indices = tuple(v for v in variables if self._sizes[v] > 1)
        if isinstance(stored, Digits) and len(indices) == 3 and domains.is_free(indices):
            self._matrices.append((table.place, reshape(indices, stored)))
            return
        if full is None or len(indices) < 2 or len({*variables}) < len(variables):
            self._add_listed(table.place, domains.listed(table), table.is_reshape)
            return
        if not domains.is_free(variables):
            full = full[np.ix_(*map(domains.values, variables))]
        if len(indices) < len(variables):
            full = full.reshape([self._sizes[v] for v in indices])
        self._allowance.keep(full.size)
        self._matrices.append((table.place, Dense(indices, full)))

    def _add_listed(self, place: float, listed: Listed, is_whole: bool = False) -> None:
        pairs = zip(listed.variables, listed.levels, strict=True)
        columns = {v: self._domains.positions(v, levels) for v, levels in pairs if self._sizes[v] > 1}
        shape = tuple(self._sizes[v] for v in columns)
        sparse = Sparse(tuple(columns), shape, tuple(columns.values()), listed.values)
        if not shape or not len(listed.values):
            self.network.scalar.add_float(listed.values.sum())
        elif len(shape) == 1:
            self._allowance.borrow(shape[0])
            self._multiply(sparse.indices[0], sparse.dense())
        elif len(shape) == 2 or is_whole or math.prod(shape) <= max(_MAX_WRITTEN, _FILL * len(listed.values)):
            self._allowance.keep(len(shape) * len(listed.values))
            self._matrices.append((place, sparse))
        else:
            # One index ranges over the entries, and picks the level of each leg.
            count, values = len(listed.values), listed.values
            self._allowance.keep(len(shape) * count)
            entry, cases, ones = self._index(count), np.arange(count), np.ones(count, np.int64)
            for v, positions in columns.items():
                leg = Sparse((entry, v), (count, self._sizes[v]), (cases, positions), values)
                self._matrices.append((place, leg))
                values = ones

    def _add_open_indices(self) -> None:
        """An open index must be a variable of its own that takes all d values."""
        seen = set()
        for v in self._domains.model.open:
            if v in seen or v in self._domains.levels:
                values, outer = self._domains.values(v), self._index(self._domains.dim_of(v))
                self._add_listed(math.inf, Listed((v, outer), (values, values), np.ones_like(values)))
                v = outer
            seen.add(v)
            self.network.open.append(v)

    def _add_vectors(self) -> None:
        """Give each index at most one vector, and sum out those that no matrix uses."""
        network, all_labels = self.network, self._domains.model.labels
        uses = Counter(index for _, matrix in self._matrices for index in matrix.indices)
        is_open = set(network.open)
        for v, size in self._sizes.items():
            labels = all_labels.get(v, [])
            is_index = uses[v] or v in is_open
            if is_index:
                network.sizes[v] = size
            if not labels and v not in self._vectors:
                if not is_index and size > 1:
                    network.scalar.add_float(size)
                if not is_index or uses[v] + (v in is_open) > 1:
                    continue
            self._allowance.borrow(SCRATCH * size)
            has_phases = all(isinstance(label, Phases) for label in labels)
            is_phases = has_phases and v not in self._vectors
            if (
                is_index
                and is_phases
                and labels
                and size == self._domains.dim_of(v) > _MAX_EAGER
                and self._dtype is complex
            ):
                network.factors.append(Diagonal((v,), size, labels))
                continue
            if v not in self._vectors:
                self._multiply(v, np.ones(size, self._dtype))
            vector = self._with_labels(v, labels, self._vectors.pop(v))
            if is_index:
                network.factors.append(Dense((v,), vector, is_phases))
            else:
                self._add_total(vector)
                self._allowance.kept -= size

    def _with_labels(self, v: int, labels: list[Label], product: ComplexArray) -> ComplexArray:
        # Each entry has its own exponent, since one label can undo what another made tiny.
        exponents: IntArray | None = None
        for label in labels:
            entries = self._domains.entries(label, v)
            if isinstance(label, Phases):
                product *= entries
            else:
                entries, scale = split_exponents(entries)
                product, rest = split_exponents(product * entries)
                exponents = scale + rest + (0 if exponents is None else exponents)
        if exponents is None or not product.any():
            return product
        largest = int(exponents[product != 0].max())
        self.network.exponent += largest
        self.network.has_underflow |= not in_float_range(int(exponents[product != 0].min()) - largest)
        return shifted(product, exponents - largest)

    def _add_total(self, vector: ComplexArray) -> None:
        total = complex(math.fsum(vector.real), math.fsum(vector.imag))
        self.network.scalar.add_float(total)
        if np.count_nonzero(vector) > 1:
            self.network.error += (
                jitter.SIZE / 8 * float(abs(vector).sum()) / abs(total) if total else math.inf
            )


class _ExactBuilder(_Builder):
    """The same network, with arrays of `Exact` numbers. `programs` runs it."""

    _dtype = object

    def _roots(self, dim: int, exponents: IntArray) -> NDArray[Any]:
        self._allowance.borrow(EXACT_ENTRIES * len(exponents))
        return exact_roots(dim, exponents)

    def _add_listed(self, place: float, listed: Listed, is_whole: bool = False) -> None:
        super()._add_listed(place, listed._replace(values=listed.values.astype(object)), is_whole)

    def _with_labels(self, v: int, labels: list[Label], product: NDArray[Any]) -> NDArray[Any]:
        for label in labels:
            product = product * self._domains.entries(label, v)
        return product

    def _add_total(self, vector: NDArray[Any]) -> None:
        self.network.scalar.add_float(expressions.add(vector.tolist()))
