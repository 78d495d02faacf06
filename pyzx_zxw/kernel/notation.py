"""How the kernel writes an equation between two diagrams.

A side is a list of paths, such as "a[i] > x > z > b[j], z > z2". `u > v` is a wire from an output of u to an
input of v, `u >< v` joins two outputs, and `u <> v` two inputs. Only the legs of pink spiders, W nodes,
multipliers, triangles, V and M have a side. A name with indices is a family. A wire is drawn once for each
value of the indices at its ends and on its arrow, so `z >i x` is parallel wires.

The first letter of a name gives its type, by `KINDS`. The names a, b, c and e are open ends, which the two
sides share. A name on both sides is a vertex that stays, which is a matter of ids only. The legs of a matrix
are ordered, as the family that they lead to is: "in", "in1", "in2", … and "out", "out1", ….
"""

import functools
import itertools
import operator
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

from ..algebra.numbers import Number, is_exact
from ..algebra.scalar import Scalar
from .arithmetic import demand, plain

# Each type with the label that it has unless another is given. So g is H†.
KINDS: dict[str, tuple[str, Any]] = {
    "z": ("Z", None),
    "x": ("X", 0),
    "w": ("W", None),
    "h": ("H", 1),
    "g": ("H", -1),
    "m": ("μ", 1),
    "t": ("T", False),
    "D": ("D", None),
    "V": ("V", None),
    "M": ("M", None),
    "u": ("matrix", None),
}
SIDED = frozenset(("X", "W", "μ", "T", "V", "M", "matrix"))
MAX_WIRES = 200_000

# A vertex, and "in" or "out", or "" where its legs have no side.
Port: TypeAlias = tuple[int, str]
# A name, and the values of its indices.
Name: TypeAlias = tuple[str, tuple[int, ...]]


class Node(NamedTuple):
    """The label is a `Label` for Z, a number mod d for X, H and μ, and for T whether it is the inverse.

    For a matrix it is the entries that are not 0. `shape` then has its outputs, inputs and their levels.
    """

    kind: str
    label: Any = None
    shape: Any = None

    def __str__(self) -> str:
        shown = ", ".join(map(str, self.label[:8])) if isinstance(self.label, tuple) else self.label
        return self.kind if self.label is None else f"{self.kind}({shown})"

    @property
    def has_floats(self) -> bool:
        return isinstance(self.label, tuple) and not all(map(is_exact, self.label))


class Side(NamedTuple):
    names: tuple[Name, ...]
    nodes: tuple[Node, ...]
    # An end of a wire is a port of one of the nodes, or the number of an open end.
    wires: tuple[tuple[Port | int, Port | int], ...]
    # The length of each family, by its indices.
    shapes: dict[str, tuple[int, ...]]


class Equation(NamedTuple):
    """left = factor · right. A factor of None is 1."""

    left: Side
    right: Side
    factor: Scalar | None
    ends: tuple[Name, ...]
    # The ends at which a path on the left starts, for drawing it.
    inputs: frozenset[Name]
    has_floats: bool


def node(d: int, letter: str, label: Any = None) -> Node:
    kind, usual = KINDS[letter]
    if isinstance(label, Node):
        return label
    label = usual if label is None else label
    if kind == "Z":
        label = plain(d) if label is None else tuple(label)
        demand(len(label) == d - 1, f"a label does not have d − 1 = {d - 1} entries")
    return Node(kind, operator.index(label) % d if kind in ("X", "H", "μ") else label)


def equation(
    d: int,
    left: str,
    right: str,
    factor: Number = 1,
    dim_power: int = 0,
    after: Mapping[str, Any] | None = None,
    **given: Any,
) -> Equation:
    """left = factor · √d^dim_power · right.

    `given` has the range of each index, and the labels by name; for a family, one label or a list of them.
    `after` has the labels that differ on the right.
    """
    starts: set[Name] = set()
    sides = [_side(d, left, given, starts), _side(d, right, {**given, **(after or {})}, set())]
    ends, others = (sorted(x for wire in side.wires for x in wire if _is_open(x)) for side in sides)
    assert ends == others and len({*ends}) == len(ends), "each open end is on each side once"
    places: dict[Any, Any] = {name: i for i, name in enumerate(ends)}
    first, second = (
        side._replace(wires=tuple((places.get(a, a), places.get(b, b)) for a, b in side.wires))
        for side in sides
    )
    scalar = None
    if factor != 1 or dim_power:
        scalar = Scalar(d)
        scalar.add_float(factor)
        scalar.add_dim_power(dim_power)
    has_floats = not is_exact(factor) or any(x.has_floats for x in first.nodes + second.nodes)
    return Equation(first, second, scalar, tuple(places), frozenset(starts), has_floats)


def _is_open(end: Any) -> bool:
    return isinstance(end[0], str)


def _side(d: int, text: str, given: Mapping[str, Any], starts: set[Name]) -> Side:
    """Its open ends are still names."""
    families, links = _parsed(text)

    def values(indices: str) -> list[tuple[int, ...]]:
        sizes = [operator.index(given[index]) for index in indices]
        demand(min(sizes, default=0) >= 0, "a number of legs is negative")
        demand(functools.reduce(operator.mul, filter(None, sizes), 1) <= MAX_WIRES, "it has too many wires")
        return list(itertools.product(*map(range, sizes)))

    places: dict[Name, int] = {}
    nodes: list[Node] = []
    for name, indices in families.items():
        for i, at in enumerate(values(indices) if name[0] in KINDS else ()):
            label = given.get(name)
            places[name, at] = len(nodes)
            nodes.append(node(d, name[0], label[i] if isinstance(label, list) else label))

    def ends(name: str, indices: str, side: str) -> list[Any]:
        """The end of a wire on this family, for each value of the wire's indices."""
        own = [indices.index(index) for index in families[name]]
        found = [(name, tuple([row[i] for i in own])) for row in values(indices)]
        if name[0] not in KINDS:
            starts.update(found * (side == "out"))
            return found
        if name[0] == "u":
            return [(places[full], f"{side}{i or ''}") for i, full in enumerate(found)]
        side *= KINDS[name[0]][0] in SIDED
        return [(places[full], side) for full in found]

    wires: list[Any] = []
    for u, arrow, v in links:
        indices = "".join(dict.fromkeys(families[u] + families[v] + arrow.strip("><")))
        near, far = {"><": ("out", "out"), "<>": ("in", "in")}.get(arrow, ("out", "in"))
        wires += zip(ends(u, indices, near), ends(v, indices, far), strict=True)
    shapes = {name: tuple(given[index] for index in indices) for name, indices in families.items()}
    return Side(tuple(places), tuple(nodes), tuple(wires), shapes)


@functools.cache
def _parsed(text: str) -> tuple[dict[str, str], list[tuple[str, str, str]]]:
    """The indices of each name, and the wires as (name, arrow, name)."""
    families: dict[str, str] = {}
    links: list[tuple[str, str, str]] = []
    for path in text.split(", ") if text else ():
        words = path.split()
        names = [word.partition("[")[0] for word in words[::2]]
        for name, word in zip(names, words[::2], strict=True):
            families[name] = re.sub(r"\W", "", word.removeprefix(name))
        links += zip(names, words[1::2], names[1:], strict=False)
    return families, links


# From d and the parameters to the equation.
Schema: TypeAlias = Callable[..., Equation]


def listed_in(table: dict[str, Schema], name: str | None = None) -> Callable[[Schema], Schema]:
    def add(schema: Schema) -> Schema:
        table[name or schema.__name__] = schema
        return schema

    return add
