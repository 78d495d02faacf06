"""From a diagram to a network of vectors and matrices over shared indices."""

from collections import Counter, defaultdict

import numpy as np

from ..algebra.labels import Label, Phases
from ..algebra.numbers import ComplexArray, IntArray
from ..diagram.wiring import Diagram
from .domains import Domains
from .factors import Dense, Factor, Fourier, Sparse, roots, shifted
from .limits import ENTRY_BYTES, check_memory
from .model import Character, Linear, Model, Table


class Network:
    """The diagram's tensor is `scalar` · 2^`exponent` times the sum, over the indices that are not in
    `open`, of the product of the `factors`. Those are listed from left to right.
    """

    def __init__(self, diagram: Diagram, budget: int) -> None:
        self._model = model = Model(diagram, budget)
        self._domains = domains = Domains(model)
        self._budget = budget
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

        self._vectors: dict[int, list[ComplexArray]] = defaultdict(list)
        self._matrices: list[tuple[int, Fourier | Sparse]] = []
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

    def _add_linear(self, linear: Linear) -> None:
        terms, constant = self._domains.unknowns(linear)
        if not terms:
            self.scalar.add_float(int(constant == 0))
        elif (table := self._domains.solved(linear)) is not None:
            self._add_table(table)
        else:
            # δ(s) = Σ_k ω^{ks} / d: a pink spider is a green one in the Fourier basis.
            k = self._model.variable(self.dim, np.inf)
            self.scalar.add_dim_power(-2)
            if constant:
                self._vectors[k].append(roots(self.dim, np.arange(self.dim) * constant % self.dim))
            for v, coefficient in terms:
                self._add_character(Character(linear.place, (v, k), coefficient))

    def _add_character(self, character: Character) -> None:
        domains = self._domains
        a, b = sorted(character.variables, key=domains.size)
        if a == b or domains.size(a) == 1:
            exponents = domains.values(a) * character.weight % self.dim * domains.values(b) % self.dim
            self._vectors[b].append(roots(self.dim, exponents))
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
            vector = np.zeros(shape[end], complex)
            vector[positions[end]] = table.values
            self._vectors[table.variables[end]].append(vector)
        else:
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
            labels, vectors = self._model.labels.get(v, []), self._vectors.pop(v, [])
            is_index = uses[v] or v in is_open
            if is_index:
                self.sizes[v] = size
            if not (labels or vectors):
                if not is_index:
                    self.scalar.add_float(size)
                if not is_index or uses[v] + (v in is_open) > 1:
                    continue
            check_memory(size * ENTRY_BYTES, self._budget, "Setting up this network")
            vector = self._product(v, labels, vectors)
            if is_index:
                self.factors.append(Dense((v,), vector))
            else:
                self.scalar.add_float(complex(vector.sum()))

    def _product(self, v: int, labels: list[Label], vectors: list[ComplexArray]) -> ComplexArray:
        product = np.ones(self._domains.size(v), complex)
        for vector in vectors:
            product *= vector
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
