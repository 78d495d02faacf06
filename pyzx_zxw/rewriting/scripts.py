"""Proofs as scripts. A lemma states an equation as the kernel does, and rewrites its sides until they meet.

Each use of an axiom or an earlier lemma goes through the kernel's matcher as the script runs. A proof is kept
as the list of those uses, so it is written once for given parameters, and can be read in either direction.
"""

import itertools
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from types import SimpleNamespace
from typing import Any, NamedTuple, TypeAlias

from ..algebra.scalar import Scalar
from ..diagram.translation import BOUNDARY_NODE
from ..diagram.wires import OPPOSITE
from ..errors import TooLargeError
from ..kernel.arithmetic import Label, Refusal, demand, same
from ..kernel.axioms import S2
from ..kernel.checker import EQUATIONS, types_in
from ..kernel.matcher import Graph, Leg, placed
from ..kernel.notation import Equation, Name, Port, Schema, Side
from .correspondence import correspondence, is_correspondence

# The most steps that one expansion may have, unless the user sets another limit.
MAX_STEPS = 1_000_000
# The instances of each law that are remembered, with their proofs.
_KEPT = 256

# It yields its equation, and is sent the two sides to work on.
Script: TypeAlias = Generator[Equation, tuple["Sheet", "Sheet"], None]
Named: TypeAlias = SimpleNamespace
# An open end is named by the vertex or the port that it leads to.
End: TypeAlias = int | Port

# Vertices on a sheet have numbers of their own, so that no two sheets share one by chance.
new_handle = itertools.count().__next__


class TooLong(TooLargeError):
    """A proof has passed its limit of steps."""


class Law:
    """An equation with parameters: one of the kernel's, or a lemma with its script."""

    def __init__(self, name: str, function: Callable[..., Any], number: int | None = None) -> None:
        self.name, self.function, self.number = name, function, number
        self.is_lemma = EQUATIONS.get(name) is not function
        self._kept = lru_cache(maxsize=_KEPT)(lambda dim, parameters, _: Instance(self, dim, parameters))

    def at(self, dim: int, *parameters: Any) -> "Instance":
        return self._kept(dim, parameters, types_in(parameters))

    def forget(self) -> None:
        """For timing: the proofs have to be written again."""
        self._kept.cache_clear()


LAWS: dict[str, Law] = {name: Law(name, schema) for name, schema in EQUATIONS.items()}
_OF_SCHEMA = {law.function: law for law in LAWS.values()}


def lemma(number: int | None = None) -> Callable[[Callable[..., Script]], Law]:
    """`number` is the one that it has in the paper."""

    def declare(script: Callable[..., Script]) -> Law:
        assert script.__name__ not in LAWS
        LAWS[script.__name__] = Law(script.__name__, script, number)
        return LAWS[script.__name__]

    return declare


class Use(NamedTuple):
    instance: "Instance"
    backwards: bool
    old: tuple[int, ...]
    new: tuple[int, ...]
    ends: tuple[Port, ...]

    def reversed(self) -> "Use":
        return Use(self.instance, not self.backwards, self.new, self.old, self.ends)


class Proof(NamedTuple):
    """The uses lead from the vertices `left` to the vertices `right`, and leave those of `outside` alone."""

    uses: tuple[Use, ...]
    left: tuple[int, ...]
    right: tuple[int, ...]
    outside: tuple[int, ...]
    # In steps of the kernel.
    length: int

    def reversed(self) -> "Proof":
        uses = tuple(use.reversed() for use in self.uses[::-1])
        return Proof(uses, self.right, self.left, self.outside, self.length)


class Instance:
    def __init__(self, law: Law, dim: int, parameters: tuple[Any, ...]) -> None:
        self.law, self.dim, self.parameters = law, dim, parameters
        try:
            stated = law.function(dim, *parameters)
            self.equation: Equation = next(stated) if law.is_lemma else stated
        except (TypeError, ValueError, LookupError):
            raise Refusal(f"{law.name} does not take these parameters") from None

    @cached_property
    def proof(self) -> Proof:
        script = self.law.function(self.dim, *self.parameters)
        left, right, factor, ends, *_ = next(script)
        outside = [new_handle() for _ in ends]
        sheets = [Sheet.of_side(self.dim, side, ends, outside) for side in (left, right)]
        sheets[1].factor.mult_with_scalar(factor or Scalar(self.dim))
        with suppress(StopIteration):
            script.send(tuple(sheets))
        return meet(*sheets)

    @property
    def length(self) -> int:
        return self.proof.length if self.law.is_lemma else 1


class Sheet(Graph):
    """A diagram that a script works on. The vertices of a lemma's side are its attributes, by their names."""

    def __init__(self, dim: int, outside: Iterable[int], limit: int = MAX_STEPS) -> None:
        super().__init__(dim)
        self.outside, self.limit = dict.fromkeys(outside), limit
        # The vertices that it starts with.
        self.start: tuple[int, ...] = ()
        self.names: dict[str, Any] = {}
        self.uses: list[Use] = []
        self.length = 0
        self.factor = Scalar(dim)

    @classmethod
    def of_side(cls, dim: int, side: Side, ends: Sequence[Name], outside: Sequence[int]) -> "Sheet":
        sheet = cls(dim, outside)
        sheet.start = tuple(new_handle() for _ in side.nodes)
        for v, node in zip(
            (*outside, *sheet.start), [BOUNDARY_NODE] * len(ends) + [*side.nodes], strict=True
        ):
            sheet.add(v, node)
        for wire in placed(side, sheet.start, [(v, "") for v in outside]):
            sheet.connect(wire)
        sheet.names = _by_name(side, (*side.names, *ends), (*sheet.start, *outside))
        return sheet

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("names", ()):
            raise AttributeError(name)
        return self.names[name]

    def kind(self, v: int) -> str:
        """Empty for a vertex that is outside, or gone."""
        return "" if v in self.outside or v not in self.nodes else self.nodes[v].kind

    def label(self, v: int) -> Any:
        return self.nodes[v].label

    def has_label(self, v: int, label: Label) -> bool:
        return self.kind(v) == "Z" and all(map(same, self.label(v), label))

    def all(self, *kinds: str) -> list[int]:
        return [v for v in self.nodes if self.kind(v) in kinds]

    def ports(self, v: int, side: str | None = None) -> list[Port]:
        """Where each leg on this side of v leads."""
        return [far for (own, far), n in self.legs[v].items() if side in (None, own) for _ in range(n)]

    def near(self, v: int, side: str | None = None, kind: str | None = None) -> list[int]:
        """The neighbour on each leg."""
        return [u for u, _ in self.ports(v, side) if kind is None or self.kind(u) == kind]

    def degree(self, v: int) -> int:
        return sum(self.legs[v].values())

    def reserve(self, steps: int) -> None:
        if self.length + steps > self.limit:
            raise TooLong(f"The proof would take over {self.limit:,} steps. Take a smaller diagram or d.")

    def use(self, law: Law | Schema, *parameters: Any, **given: Any) -> Named:
        """Replace the left side by the right, and return the right side's vertices by name.

        `given` names the left side's vertices, and those of its open ends that could be confused. Naming a
        vertex of the right side gives it that handle. Pink spiders are turned round as needed.
        """
        return self.apply(self._at(law, parameters), False, given)

    def undo(self, law: Law | Schema, *parameters: Any, **given: Any) -> Named:
        """`use`, from right to left."""
        return self.apply(self._at(law, parameters), True, given)

    def _at(self, law: Law | Schema, parameters: tuple[Any, ...]) -> Instance:
        return (law if isinstance(law, Law) else _OF_SCHEMA[law]).at(self.dim, *parameters)

    def apply(self, instance: Instance, backwards: bool, given: dict[str, Any]) -> Named:
        left, right, factor, open_ends, *_ = instance.equation
        taken, made = (right, left) if backwards else (left, right)
        old = tuple(_pick(given, name) for name in taken.names)
        chosen = [_pick(given, name) if name[0] in given else None for name in open_ends]
        for i, legs in _pink_legs(taken, old, chosen).items():
            self._orient(old[i], taken.nodes[i].label, Counter(legs))
        ends, pads = self._ends(taken, old, chosen)
        stays = dict(zip(taken.names, old, strict=True))
        new = tuple(
            stays[name] if name in stays else _pick(given, name) if name[0] in given else new_handle()
            for name in made.names
        )
        self.reserve(instance.length)
        self.rewrite(taken, made, old, new, ends)
        self.uses.append(Use(instance, backwards, old, new, ends))
        self.length += instance.length
        if factor is not None:
            demand(not factor.is_zero, "a script may not move 0 into the scalar")
            self.factor.mult_with_scalar(factor.inverse() if backwards else factor)
        for pad in pads:
            if pad not in self.near(pad):
                self.use(S2, "green", z=pad)
        return Named(**_by_name(made, made.names, new))

    def _ends(
        self, side: Side, old: tuple[int, ...], chosen: list[End | None]
    ) -> tuple[tuple[Port, ...], list[int]]:
        """Where each open end leads. A wire between two of them gets a plain spider to lead to."""
        holders: dict[int, Port] = {}
        ends: dict[int, Port] = {}
        spare = {v: self.legs[v].copy() for v in old}

        def take(v: int, leg: Leg) -> None:
            demand(leg in spare[v], "a vertex lacks a leg that the equation needs")
            spare[v][leg] -= 1
            if not spare[v][leg]:
                del spare[v][leg]

        for a, b in side.wires:
            if not isinstance(a, int) and not isinstance(b, int):
                take(old[a[0]], (a[1], (old[b[0]], b[1])))
                take(old[b[0]], (b[1], (old[a[0]], a[1])))
            elif not isinstance(a, int) and isinstance(b, int):
                holders[b] = old[a[0]], a[1]
            elif not isinstance(b, int) and isinstance(a, int):
                holders[a] = old[b[0]], b[1]
            elif isinstance(a, int) and isinstance(b, int):
                ends[a], ends[b] = self._bare_wire(chosen[a], chosen[b])
        for end, (v, own) in holders.items():
            if (wanted := chosen[end]) is not None:
                u = wanted if isinstance(wanted, int) else wanted[0]
                ports: list[Any] = [wanted, (u, ""), (u, "out"), (u, "in")]
                others = (far for _, far in spare[v] if far[0] == u)
                fitting = (far for far in itertools.chain(ports, others) if (own, far) in spare[v])
                ends[end] = next(fitting, ports[1])
                take(v, (own, ends[end]))
        rest: dict[Port, list[Port]] = {port: [] for port in holders.values()}
        for v, legs in spare.items():
            for (own, far), count in reversed(legs.items()):
                rest.get((v, own), []).extend([far] * count)
        for end in sorted(holders.keys() - ends.keys()):
            demand(bool(rest[holders[end]]), "a vertex lacks a leg that the equation needs")
            ends[end] = rest[holders[end]].pop()
        pads = []
        for end, far in list(ends.items()):
            if ends[end] == far and far[0] in spare:
                twins = (x for x in holders if x != end and (holders[x], ends[x]) == (far, holders.get(end)))
                if (twin := next(twins, None)) is None:
                    raise Refusal("the vertices are not wired together as in the equation")
                pads.append(self.undo(S2, "green", a=holders[end], b=far).z)
                ends[end] = ends[twin] = pads[-1], ""
        return tuple(ends[i] for i in range(len(chosen))), pads

    def _bare_wire(self, a: End | None, b: End | None) -> tuple[Port, Port]:
        u = _vertex(a)
        assert u is not None
        for side, far in self.legs[u]:
            if a in (u, (u, side)) and b in (far[0], far):
                return (u, side), far
        raise Refusal("there is no such wire")

    def _orient(self, x: int, k: int, wanted: Counter[tuple[str, int | None]]) -> None:
        """Make x the spider X_k with these legs, each by its side and, if that is known, its neighbour."""
        demand(self.kind(x) == "X", "a vertex is no pink spider")
        have: Counter[tuple[str, int | None]] = Counter()
        for (side, (u, _)), count in self.legs[x].items():
            have[side, u] += count

        def fits(legs: Counter[tuple[str, int | None]]) -> bool:
            inputs = [sum(n for (side, _), n in some.items() if side == "in") for some in (legs, wanted)]
            return inputs[0] == inputs[1] and all(
                leg[1] is None or legs[leg] >= n for leg, n in wanted.items()
            )

        if self.label(x) == k and fits(have):
            return
        if -self.label(x) % self.dim == k and fits(
            Counter({(OPPOSITE[s], u): n for (s, u), n in have.items()})
        ):
            self.turn(x)
        elif self.dim == 2:
            for side, neighbour in (have - wanted).elements():
                if wanted[OPPOSITE[side], neighbour] > have[OPPOSITE[side], neighbour]:
                    self.move_qubit_leg(x, side, neighbour)
                    have[OPPOSITE[side], neighbour] += 1

    def arity(self, x: int) -> tuple[int, int, int]:
        """Of a pink spider: its label, and its numbers of inputs and outputs."""
        return self.label(x), len(self.ports(x, "in")), len(self.ports(x, "out"))

    def turn(self, x: int) -> None:
        self.use(LAWS["pink_transpose"], *self.arity(x), x=x)

    def move_qubit_leg(self, x: int, side: str, neighbour: int | None) -> None:
        k, n, m = self.arity(x)
        if side == "out":
            self.use(LAWS["qubit_leg"], k, n, m - 1, x=x, c=neighbour)
        else:
            self.undo(LAWS["qubit_leg"], k, n - 1, m, x=x, c=neighbour)

    def align(self, other: "Sheet") -> dict[int, int] | None:
        """Turn the other's pink spiders until it is this diagram. Returns the images of its vertices."""
        if found := correspondence(self, other, self.outside, False):
            return found[0] if is_correspondence(self, other, found[0]) else None
        if not (found := correspondence(self, other, self.outside, True)):
            return None
        images, turned = found
        for x in turned:
            other.turn(x)
        sources = {u: v for v, u in images.items()}
        for x in other.all("X") if self.dim == 2 else ():
            legs = ((side, sources[u]) for side in ("in", "out") for u in self.near(images[x], side))
            other._orient(x, other.label(x), Counter(legs))
        return images if is_correspondence(self, other, images) else None


def meet(left: Sheet, right: Sheet) -> Proof:
    """The proof that the two were equal, if they have been rewritten to the same diagram and factor."""
    images = left.align(right)
    if images is None:
        raise Refusal("the two sides do not meet")
    if not left.factor.is_close(right.factor):
        raise Refusal(f"the two sides meet with the factors {left.factor} and {right.factor}")

    def renamed(handles: Iterable[int]) -> tuple[int, ...]:
        return tuple(images.get(v, v) for v in handles)

    back = [
        Use(x, not backwards, renamed(new), renamed(old), tuple((images.get(v, v), s) for v, s in ends))
        for x, backwards, old, new, ends in right.uses[::-1]
    ]
    length = left.length + right.length
    return Proof((*left.uses, *back), left.start, renamed(right.start), tuple(left.outside), length)


def _vertex(end: End | None) -> int | None:
    return end[0] if isinstance(end, tuple) else end


def _pick(given: dict[str, Any], name: Name) -> Any:
    value = given[name[0]]
    for index in name[1]:
        value = value[index]
    return value


def _by_name(side: Side, names: Sequence[Name], handles: Sequence[int]) -> dict[str, Any]:
    known = dict(zip(names, handles, strict=True))

    def family(name: str, at: tuple[int, ...], sizes: tuple[int, ...]) -> Any:
        return (
            [family(name, (*at, i), sizes[1:]) for i in range(sizes[0])] if sizes else known.get((name, at))
        )

    return {name: family(name, (), sizes) for name, sizes in side.shapes.items()}


def _pink_legs(
    side: Side, old: tuple[int, ...], chosen: list[End | None]
) -> dict[int, list[tuple[str, int | None]]]:
    """For each pink spider of the side, each leg's side and, if that is known, its neighbour."""
    legs: dict[int, list[tuple[str, int | None]]] = {i: [] for i, x in enumerate(side.nodes) if x.kind == "X"}
    for wire in side.wires if legs else ():
        for near, far in wire, wire[::-1]:
            if not isinstance(near, int) and near[0] in legs:
                legs[near[0]].append((near[1], _vertex(chosen[far]) if isinstance(far, int) else old[far[0]]))
    return legs
