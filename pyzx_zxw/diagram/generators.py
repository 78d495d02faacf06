"""The vertex types. Each says here, once, which legs it takes, what it means and how it is drawn."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar, overload

from pyzx.symbolic import Poly
from pyzx.utils import VertexType

from ..algebra import expressions, label_maps, labels, symbolic
from ..algebra.expressions import Value
from ..algebra.labels import Box, Label, PhasePolynomial, Phases
from ..algebra.modular import as_dimension, as_integer
from ..algebra.numbers import Angle, ComplexArray
from ..algebra.text import label_text, polynomial_text
from ..errors import DiagramError
from .semantics import Legs, Run, Semantics


class Generator:
    """The base of the vertex types. They are frozen and hashable.

    It is no `ABC`, since that would slow the `isinstance` calls that matching is made of.
    """

    # Whether it matters which legs are inputs and which outputs.
    sided: ClassVar[bool] = True
    legs_wanted: ClassVar[str] = "any legs"
    noun: ClassVar[str] = "vertex"
    # Whether a piece of diagram that holds it has no value of its own.
    _is_open: ClassVar[bool] = False
    # Whether each leg has a side of its own: "in", "in1", … See `wires.numbered`.
    _is_ordered: ClassVar[bool] = False
    # Whether it says itself which dimension each leg has. If not, all have that of the vertex.
    _is_mixed: ClassVar[bool] = False
    # Whether it stands in for another vertex, and takes whatever legs that has.
    _is_stand_in: ClassVar[bool] = False

    def _accepts(self, inputs: int, outputs: int) -> bool:
        return True

    def _leg_dim(self, is_input: bool, number: int) -> int:
        """For a mixed vertex, the dimension of the leg whose side has this number."""
        dims: tuple[int, ...] = getattr(self, "input_dims" if is_input else "output_dims")
        if number >= len(dims):
            raise DiagramError(f"{self!r} takes {self.legs_wanted}, so it has none with the number {number}.")
        return dims[number]

    @abstractmethod
    def _define(self, semantics: Semantics, inputs: Legs, outputs: Legs) -> None: ...

    @abstractmethod
    def _text(self, dim: int) -> str: ...

    @property
    def _shape(self) -> VertexType:
        return VertexType.H_BOX

    def conjugate(self) -> "Generator":
        """The vertex type with the complex conjugate tensor."""
        return self

    def _flipped(self) -> "Generator | None":
        """The type that has the same tensor once every leg changes side, if there is one."""
        return None if self.sided else self

    def _is_same(self, other: "Generator") -> bool:
        return self == other


class _Fields:
    """A dataclass whose fields are integers, shown as they would be typed."""

    def __post_init__(self: Any) -> None:
        for field in fields(self):
            what = f"{type(self).__name__}'s {field.name}"
            object.__setattr__(self, field.name, as_integer(getattr(self, field.name), what, DiagramError))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(str, vars(self).values()))})"


@dataclass(frozen=True)
class Boundary(Generator):
    """An open end of the diagram: what `generator` returns for `VertexType.BOUNDARY`."""

    noun = "boundary"
    _is_open = True
    sided = False
    legs_wanted = "exactly one wire"

    def _accepts(self, inputs: int, outputs: int) -> bool:
        return inputs + outputs == 1

    def _define(self, semantics: Semantics, inputs: Legs, outputs: Legs) -> None:
        """It adds no factor: its wire stays open."""

    def _text(self, dim: int) -> str:
        return ""

    @property
    def _shape(self) -> VertexType:
        return VertexType.BOUNDARY


class Labelled(Generator):
    """A green vertex, whether or not its legs have one dimension."""

    noun = "green vertex"
    _label: Label

    def _define(self, semantics: Semantics, inputs: Legs, outputs: Legs) -> None:
        semantics.copy([*inputs, *outputs], self._label)

    def _text(self, dim: int) -> str:
        return label_text(self._label, dim, as_angles=isinstance(self, ZSpider))

    def _relabelled(self, label: Label) -> "Labelled":
        return green(label)


class ZBox(Labelled):
    """Σ_j a_j |j…j⟩⟨j…j|, with a_0 = 1.

    `label` is the d − 1 numbers a_1 … a_{d−1}, one number x for (0, …, 0, x), or None for all ones.

    >>> ZBox([2, 1j])
    ZBox([2, 1j])
    >>> ZBox([0, 5]) == ZBox(5)
    True
    """

    sided = False

    def __init__(self, label: Any = None) -> None:
        if label is None:
            label = labels.PLAIN
        elif isinstance(label, ZBox):
            label = label._label
        elif isinstance(label, Iterable) and getattr(label, "ndim", 1) > 0:
            label = symbolic.from_entries(label)
        elif not isinstance(label, Label):
            label = symbolic.from_last(label)
        object.__setattr__(self, "_label", label)

    @property
    def label(self) -> tuple[Value | Poly, ...] | Value | Poly | None:
        """The label, in the form the constructor takes."""
        stored = self._label
        if isinstance(stored, symbolic.SymbolicBox):
            return expressions.for_user(stored.last)
        if stored.variables and stored.dim:
            return tuple(map(expressions.for_user, symbolic.entries(stored, stored.dim)))
        if stored.dim is not None:
            return tuple(stored.entries(stored.dim))
        return stored.last if isinstance(stored, Box) else None

    def vector(self, dim: int) -> ComplexArray:
        """The d numbers a_0 … a_{d−1}, as an array."""
        labels.check_fits(self._label, as_dimension(dim), repr(self))
        return self._label.vector(dim)

    def conjugate(self) -> "ZBox":
        return type(self)(self._label.conjugate())

    @property
    def _shape(self) -> VertexType:
        return VertexType.Z if isinstance(self, ZSpider) or self._label.is_plain else VertexType.Z_BOX

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ZBox) and self._label.key() == other._label.key()

    def __hash__(self) -> int:
        return hash(self._label.key())

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Vertex types are frozen. Make a new one and use g.set_generator(v, new).")

    def __repr__(self) -> str:
        stored = self._label
        if stored.dim is None:
            return "ZBox()" if stored.is_plain else f"ZBox({self.label!r})"
        shown = range(1, min(stored.dim, 9))
        if isinstance(stored, symbolic.SymbolicAngles):
            parts = [polynomial_text(stored.polynomial(j)) for j in shown]
        elif isinstance(stored, symbolic.SymbolicEntries):
            parts = [repr(expressions.for_user(stored.values[j - 1])) for j in shown]
        elif isinstance(self, ZSpider) and isinstance(stored, Phases):
            parts = [_angle_repr(stored.angle(j)) for j in shown]
        else:
            parts = [repr(stored.entry(j, stored.dim)) for j in shown]
        more = f", ... {stored.dim - 1} in all" if stored.dim > 9 else ""
        return f"{type(self).__name__}([{', '.join(parts)}{more}])"


class ZSpider(ZBox):
    """The Z box with a_j = e^{iπα_j}, for the d − 1 `angles` α_j."""

    _label: Phases

    def __init__(self, angles: Any) -> None:
        angles = angles._label if isinstance(angles, ZSpider) else angles
        super().__init__(angles if isinstance(angles, Phases) else symbolic.from_angles(angles))

    @classmethod
    def stabiliser(cls, dim: int, linear: int = 0, quadratic: int = 0) -> "ZSpider":
        """The spider of the gate Z^linear · S^quadratic, at O(1) cost. K_r is `stabiliser(dim, r)`.

        >>> ZSpider.stabiliser(4, 1)
        ZSpider([Fraction(1, 2), 1, Fraction(3, 2)])
        """
        linear = as_integer(linear, "The linear part", DiagramError)
        quadratic = as_integer(quadratic, "The quadratic part", DiagramError)
        return cls(labels.stabiliser(as_dimension(dim), linear, quadratic))

    @property
    def angles(self) -> tuple[Angle | Poly, ...]:
        """The angles mod 2, in units of π."""
        if isinstance(self._label, symbolic.SymbolicAngles):
            return self._label.given_angles()
        return tuple(self._label.angles(self._label.dim or 1))


def green(label: Label) -> ZBox:
    """A spider if the label is made of phases, else a box."""
    if isinstance(label, labels.VectorLabel):
        label = label.as_phases() or label
    is_unbound = isinstance(label, PhasePolynomial) and label.dim is None
    return ZSpider(label) if isinstance(label, Phases) and not is_unbound else ZBox(label)


def _angle_repr(angle: Angle) -> str:
    return str(int(angle)) if angle == int(angle) else repr(angle)


@dataclass(frozen=True, repr=False)
class XSpider(_Fields, Generator):
    """The pink spider: 1 where Σ outputs + k ≡ Σ inputs. The state is |−k⟩ and the effect ⟨k|."""

    noun = "pink spider"
    k: int = 0

    def _define(self, semantics: Semantics, inputs: Legs, outputs: Legs) -> None:
        semantics.linear([(leg, -1) for leg in inputs] + [(leg, 1) for leg in outputs], self.k)

    def _text(self, dim: int) -> str:
        return f"K{self.k % dim}" if self.k % dim else ""

    @property
    def _shape(self) -> VertexType:
        return VertexType.X

    def _flipped(self) -> "XSpider":
        return XSpider(-self.k)


@dataclass(frozen=True)
class W(Generator):
    """|0⟩ ↦ |0…0⟩; |i⟩ ↦ the sum of the strings with one i and zeros elsewhere."""

    noun = "W node"
    legs_wanted = "exactly one input leg"

    def _accepts(self, inputs: int, outputs: int) -> bool:
        return inputs == 1

    def _define(self, semantics: Semantics, inputs: Legs, outputs: Legs) -> None:
        semantics.split(inputs[0], outputs)

    def _text(self, dim: int) -> str:
        return ""

    @property
    def _shape(self) -> VertexType:
        return VertexType.W_OUTPUT


class SymmetricBox(Generator):
    """Two legs, on whichever sides."""

    sided = False
    legs_wanted = "exactly two legs"

    def _accepts(self, inputs: int, outputs: int) -> bool:
        return inputs + outputs == 2


class DirectedBox(Generator):
    """One input and one output."""

    legs_wanted = "one input leg and one output leg"

    def _accepts(self, inputs: int, outputs: int) -> bool:
        return inputs == outputs == 1


@dataclass(frozen=True, repr=False)
class Hadamard(_Fields, SymmetricBox):
    """ω^{weight·j·k} / √d. Weight −1 is H†."""

    noun = "Hadamard"
    weight: int = 1

    def conjugate(self) -> "Hadamard":
        return Hadamard(-self.weight)

    def _define(self, semantics: Semantics, inputs: Legs, outputs: Legs) -> None:
        a, b = *inputs, *outputs
        semantics.hadamard(a, b, self.weight)

    def _text(self, dim: int) -> str:
        weight = self.weight % dim
        return "H" if weight == 1 else "H†" if weight == dim - 1 else f"H({weight})"


@dataclass(frozen=True)
class Dualiser(SymmetricBox):
    """|i⟩ ↦ |−i⟩."""

    noun = "dualiser"

    def _define(self, semantics: Semantics, inputs: Legs, outputs: Legs) -> None:
        semantics.linear([(leg, 1) for leg in (*inputs, *outputs)], 0)

    def _text(self, dim: int) -> str:
        return "D"


@dataclass(frozen=True, repr=False)
class Multiplier(_Fields, DirectedBox):
    """|i⟩ ↦ |m·i⟩. m need not be a unit mod d."""

    noun = "multiplier"
    m: int

    def _define(self, semantics: Semantics, inputs: Legs, outputs: Legs) -> None:
        semantics.linear([(inputs[0], self.m), (outputs[0], -1)], 0)

    def _text(self, dim: int) -> str:
        m = self.m % dim
        return "×-1" if m == dim - 1 > 2 else f"×{m}"


class TableBox(DirectedBox):
    """A matrix with O(d) non-zero entries."""

    @abstractmethod
    def _runs(self, dim: int) -> Sequence[Run]:
        """The non-zero entries, by input and output."""

    def _define(self, semantics: Semantics, inputs: Legs, outputs: Legs) -> None:
        semantics.table([*inputs, *outputs], self._runs(semantics.dim))


@dataclass(frozen=True)
class Triangle(TableBox):
    """I + Σ_{i≥1} |0⟩⟨i|, or its inverse, with the sum subtracted."""

    noun = "triangle"
    inverse: bool = False

    def __post_init__(self) -> None:
        if self.inverse not in (False, True):
            raise DiagramError(f"Triangle's inverse must be True or False, not {self.inverse!r:.60}.")
        object.__setattr__(self, "inverse", bool(self.inverse))

    def _runs(self, dim: int) -> Sequence[Run]:
        return Run((0, 0)), Run((None, None)), Run((None, 0), -1 if self.inverse else 1)

    def _text(self, dim: int) -> str:
        return "Δ⁻¹" if self.inverse else "Δ"


@dataclass(frozen=True)
class VBox(TableBox):
    """|0⟩⟨0| + Σ_{i≥1} |i⟩⟨−1|."""

    noun = "V box"

    def _runs(self, dim: int) -> Sequence[Run]:
        return Run((0, 0)), Run((dim - 1, None))

    def _text(self, dim: int) -> str:
        return "V"


@dataclass(frozen=True)
class MBox(TableBox):
    """|0⟩⟨0| + Σ_{i≥0} |i⟩⟨−1|."""

    noun = "box M"

    def _runs(self, dim: int) -> Sequence[Run]:
        return Run((0, 0)), Run((dim - 1, 0)), Run((dim - 1, None))

    def _text(self, dim: int) -> str:
        return "M"


# What the floors above may ask of a vertex type. As methods, these would be part of the public classes.


@overload
def label_of(box: ZSpider) -> Phases: ...
@overload
def label_of(box: Labelled) -> Label: ...
def label_of(box: Labelled) -> Label:
    return box._label


def relabelled(box: Labelled, label: Label) -> Labelled:
    """The vertex type that takes its place, with the same legs."""
    return box._relabelled(label)


def define(generator: Generator, semantics: Semantics, inputs: Legs, outputs: Legs) -> None:
    """Tell `semantics` what the vertex means."""
    generator._define(semantics, inputs, outputs)


def accepts(generator: Generator, inputs: int, outputs: int) -> bool:
    return generator._accepts(inputs, outputs)


def flipped(generator: Generator) -> Generator | None:
    return generator._flipped()


def text_of(generator: Generator, dim: int) -> str:
    return generator._text(dim)


def is_ordered(generator: Generator) -> bool:
    return generator._is_ordered


def is_mixed(generator: Generator) -> bool:
    return generator._is_mixed


def leg_dim(generator: Generator, is_input: bool, number: int) -> int:
    return generator._leg_dim(is_input, number)


def is_open(generator: Generator) -> bool:
    return generator._is_open


def same_generator(a: Generator, b: Generator, dim: int) -> bool:
    """Whether the two are of one type with the same label: mod d, or up to rounding for floats."""
    if isinstance(a, Labelled):
        return (
            isinstance(b, Labelled)
            and a._is_mixed == b._is_mixed
            and label_maps.same(a._label, b._label, dim)
        )
    if type(a) is not type(b) or not isinstance(a, _Fields):
        return a._is_same(b)
    return all((x - y) % dim == 0 for x, y in zip(vars(a).values(), vars(b).values(), strict=True))


BOUNDARY = Boundary()
PLAIN_GREEN = ZBox()
