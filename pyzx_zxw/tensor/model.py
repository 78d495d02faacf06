"""A diagram as a sum over variables: each wire is one, and the wires of a green vertex are the same one.

Its size does not depend on d. Each variable has one dimension, and only tables join variables that differ.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ..algebra.label_maps import label_sizes
from ..algebra.labels import Label, Phases
from ..algebra.scalar import Scalar
from ..diagram import normal
from ..diagram.semantics import Run
from ..diagram.stored import Stored
from .ordering import ranks
from .unitarity import Flow

# A table's entries share one exponent, so they must be of moderate size.
SMALLEST = 1e-20


@dataclass(eq=False, slots=True)
class Linear:
    """Σ coefficient · variable + constant ≡ 0."""

    place: float
    terms: list[tuple[int, int]]
    constant: int

    @property
    def variables(self) -> tuple[int, ...]:
        return tuple(v for v, _ in self.terms)


@dataclass(eq=False, slots=True)
class Table:
    """A tensor, by its runs or `Stored`. Its variables need not be distinct."""

    place: float
    variables: tuple[int, ...]
    runs: Sequence[Run]
    # Whether it is part of a unitary, whose small entries cannot come to matter.
    is_gate: bool = False
    # Whether it only gives digits or remainders of its first variable, so that it is best applied as a whole.
    is_reshape: bool = False


@dataclass(eq=False, slots=True)
class Character:
    """ω^{weight·a·b}."""

    place: float
    variables: tuple[int, int]
    weight: int


class Model:
    """`scalar` times the sum, over the variables that are not `open`, of the product of all the rest.

    A `place` is the rank of a vertex from left to right. It steers the order of contraction only.
    """

    def __init__(self, dim: int, scalar: Scalar, is_exact: bool = False) -> None:
        self.dim, self.scalar = dim, scalar
        # The dimensions of the variables, if they differ. `dim` is then the largest, and only good for
        # prices.
        self.dims: dict[int, int] = {}
        # Whether it has no floats, and is to be evaluated without any.
        self.is_exact = is_exact
        # Set if it may be a unitary circuit.
        self.flow: Flow | None = None
        # The variables, each with the leftmost place at which it occurs.
        self.starts: dict[int, float] = {}
        self.labels: dict[int, list[Label]] = defaultdict(list)
        self.linears: list[Linear] = []
        self.tables: list[Table] = []
        self.characters: list[Character] = []
        self.open: list[int] = []

    def dim_of(self, v: int) -> int:
        return self.dims[v] if self.dims else self.dim

    def modulus(self, constraint: Linear | Character) -> int:
        """The dimension of its variables."""
        return self.dims[constraint.variables[0]] if self.dims and constraint.variables else self.dim

    def drop_empty_equations(self) -> None:
        """One without variables no longer tells its dimension."""
        if any(x.constant and not x.terms for x in self.linears):
            self.scalar.add_float(0)
        self.linears = [x for x in self.linears if x.terms]

    @property
    def entries(self) -> int:
        return normal.entry_count(map(self.dim_of, self.open))

    @property
    def is_flat(self) -> bool:
        """Whether all non-zero terms of the sum have the same size."""
        return not self.tables and all(isinstance(x, Phases) for some in self.labels.values() for x in some)

    @property
    def has_extreme_labels(self) -> bool:
        """Whether entries that matter may be too far apart to share one exponent."""
        ranges = (x.runs.size_range for x in self.tables if isinstance(x.runs, Stored) and not x.is_gate)
        if any(low < SMALLEST or high > 1 / SMALLEST for low, high in ranges):
            return True
        found = ((v, x) for v, some in self.labels.items() for x in some if not isinstance(x, Phases))
        sizes = (label_sizes(label, self.dim_of(v)) for v, label in found)
        return any(((x > 1 / SMALLEST) | ((x < SMALLEST) & (x > 0))).any() for x in sizes)

    @property
    def size(self) -> int:
        """About how many factors its network has."""
        legs = sum(len(linear.terms) for linear in self.linears)
        tables = len(self.tables) + sum(len(x.runs) // 16 for x in self.tables if self.is_exact)
        return len(self.labels) + legs + tables + len(self.characters)

    @cached_property
    def ranks(self) -> dict[int, int]:
        """The order in which every chain takes its legs. Chains that agree on it contract side by side."""
        constraints: list[Linear | Table | Character] = [*self.linears, *self.tables, *self.characters]
        groups = [x.variables for x in constraints if len(x.variables) <= 3 or isinstance(x, Table)]
        return ranks(sorted(self.starts, key=self.starts.__getitem__), groups)
