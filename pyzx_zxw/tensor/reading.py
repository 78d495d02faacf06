"""Reading a diagram into a `Model`."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np

from ..algebra.expressions import refuse
from ..algebra.labels import PLAIN, Label, Phases
from ..algebra.modular import is_unit
from ..algebra.scalar import multiply_by_root
from ..diagram import normal
from ..diagram.generators import Multiplier, XSpider, ZBox, define, label_of
from ..diagram.matrix import Matrix, is_gate, keeps_norms, stored_in
from ..diagram.mixed import Digits, MixedBox, Splitter, same_levels
from ..diagram.semantics import Legs, Run
from ..diagram.stored import Stored
from ..diagram.unfolding import all_match, flagged
from ..diagram.variables import variables_of
from ..diagram.wires import numbered
from ..diagram.wiring import Diagram
from .model import SMALLEST, Character, Linear, Model, Table
from .remainders import drop_high_digits
from .unitarity import Flow, Link, Move, only_reading
from .w_nodes import Split, without_shared_legs

_W_RUNS = Run((0, 0, 0)), Run((None, None, 0)), Run((None, 0, None))
# A matrix is written out with its controls up to this many entries. Beyond, flags tell whether they match.
_MAX_CONTROLLED = 2**12


def model_of(
    diagram: Diagram, reads_forms: bool = False, is_exact: bool = False, keeps_variables: bool = False
) -> Model:
    """If it `reads_forms`, each normal form becomes one table. Only an exact model `keeps_variables`."""
    if not keeps_variables and (names := variables_of(diagram)):
        refuse(names)
    forms = _forms(diagram, is_exact) if reads_forms else []
    return _Reader(diagram, forms, is_exact).model


def _forms(diagram: Diagram, is_exact: bool) -> list[normal.Found]:
    forms = []
    for seed in normal.seeds(diagram):
        found = normal.read(diagram, seed)
        if not isinstance(found, str) and len(dict(found.terms)) == len(found.terms) > 1:
            sizes = [abs(complex(value) / 2) for _, value in found.terms if value != 0]
            if sizes and (is_exact or SMALLEST < min(sizes) <= max(sizes) < 1 / SMALLEST):
                forms.append(found)
    return forms


class _Reader:
    """The `Semantics` that evaluation uses."""

    def __init__(self, diagram: Diagram, forms: list[normal.Found], is_exact: bool) -> None:
        # That of the vertex at hand.
        self.dim = diagram.some_dim
        self.model = model = Model(self.dim, diagram.scalar.copy(), is_exact)
        self._is_mixed = diagram.is_mixed
        self._hadamards: Counter[int] = Counter()
        self._parents: list[int] = []
        self._splits: list[Split] = []
        self._moves: list[Move] = []
        self._flags = 0
        # The tables of mixed boxes, and of splitters.
        self._ties: list[Table] = []
        self._digits: list[Table] = []
        vertices = diagram.vertices
        places = {v: i for i, v in enumerate(sorted(vertices, key=lambda v: vertices[v].row))}
        legs: dict[tuple[int, str], list[int]] = defaultdict(list)
        inner = {v for form in forms for v in form.vertices}
        ends = {leg.wire.key for form in forms for leg in form.legs}
        for u, v, u_side, v_side, key in diagram.wires.values():
            if u not in inner or key in ends:
                dim = diagram.port_dim(u, u_side) if self._is_mixed else self.dim
                variable = self._variable(min(places[u], places[v]), dim)
                legs[u, u_side].append(variable)
                legs[v, v_side].append(variable)
        for v, self._place in places.items():
            vertex = vertices[v]
            self.dim = vertex.dim
            if isinstance(vertex.generator, Matrix | Splitter):
                inputs = [legs[v, side][0] for side in numbered("in", vertex.inputs)]
                outputs = [legs[v, side][0] for side in numbered("out", vertex.outputs)]
                if isinstance(vertex.generator, Matrix):
                    self._matrix(vertex.generator, inputs, outputs)
                else:
                    define(vertex.generator, self, inputs, outputs)
            elif isinstance(vertex.generator, MixedBox) and v not in inner:
                sides = dict.fromkeys(leg.side for leg in diagram.legs(v))
                self._mixed_box(vertex.generator, [x for side in sides for x in legs[v, side]])
            elif v not in inner:
                define(vertex.generator, self, legs.get((v, "in"), ()), legs.get((v, "out"), ()))
        for dim, count in self._hadamards.items():
            multiply_by_root(model.scalar, dim, -count)
        model.dim = max(model.dims.values(), default=model.dim)
        for form in forms:
            self._place = places[form.vertices[0]]
            stored = Stored.of_entries(form.shape, form.numbers())
            self._store([legs[adder, "out"][0] for adder in form.adders], stored)
        model.open = [(legs[v, "in"] or legs[v, "out"])[0] for v in (*diagram.outputs, *diagram.inputs)]
        self._pair_splits()
        self._identify()
        has_phases = all(isinstance(x, Phases) for some in model.labels.values() for x in some)
        if has_phases and all(table.is_gate for table in model.tables) and not self._splits:
            model.flow = self._flow(diagram, legs)
        self._inline_multipliers()
        self._add_chains()
        if self._digits:
            drop_high_digits(model)

    def _flow(self, diagram: Diagram, legs: Mapping[tuple[int, str], list[int]]) -> Flow | None:
        model, root, outputs = self.model, self._root, len(diagram.outputs)
        states = [(x, legs[v, "out"]) for v, x in diagram.vertices.items() if x.outputs and not x.inputs]
        uniform = [root(some[0]) for x, some in states if isinstance(x.generator, ZBox)]
        fixed = {root(some[0]) for x, some in states if isinstance(x.generator, XSpider) and len(some) == 1}
        sources, ends, links = (
            [*model.open[outputs:], *uniform, *fixed],
            {*model.open[:outputs]},
            list[Link | Move](),
        )
        # Behind a multiplier by 0, as in the d-th power of SUM, a variable is a constant.
        boxes = ((v, x.generator, x.dim) for v, x in diagram.vertices.items())
        zeros = {
            root(legs[v, "out"][0]) for v, x, dim in boxes if isinstance(x, Multiplier) and not x.m % dim
        }
        for linear in model.linears:
            if not (terms := [term for term in linear.terms if term[0] not in zeros]):
                continue
            if len(terms) != 1 or not is_unit(terms[0][1], model.modulus(linear)):
                links.append(Link(terms, True))
            elif (v := terms[0][0]) in fixed:
                fixed.remove(v)
            else:
                ends.add(v)
        links += [Link([(v, x.weight) for v in x.variables], False) for x in model.characters]
        links += [Move(*[[*map(root, some)] for some in move]) for move in self._moves]
        count = len(model.starts) - len(zeros) - self._flags
        flow = Flow(sources, uniform, ends, links, count, dict(model.labels), model.dim_of)
        return self._across_dimensions(flow) if self._is_mixed else flow

    def _across_dimensions(self, flow: Flow) -> Flow | None:
        """A mixed box copies a level onto a larger wire. A splitter that loses a digit takes a remainder."""
        pairs = [(x.variables[1], x.variables[0]) for x in self._ties]
        uses = Counter(v for link in flow.links for v, _ in link.coefficients)
        uses.update([*flow.sources, *flow.ends, *(v for x in self.model.tables for v in x.variables)])
        for whole, high, low in (x.variables for x in self._digits):
            if uses[high] == 1:
                pairs += (high, whole), (low, whole)
            else:
                flow.links.append(Move([whole], [high, low], ()))
        if len(sources := dict[int, int](pairs)) < len(pairs):
            return None
        # So many steps lead from a control to the pink spider of a mixed SUM, at most.
        for _ in range(2):
            sources = {v: sources.get(source, source) for v, source in sources.items()}
        return only_reading(flow, sources)

    def _matrix(self, matrix: Matrix, inputs: list[int], outputs: list[int]) -> None:
        stored, count = stored_in(matrix), len(matrix.controls)
        dims = matrix.input_dims[:count]
        is_unitary = is_gate(matrix) or (not self.model.is_exact and keeps_norms(matrix))
        controls, legs = inputs[:count], outputs[count:] + inputs[count:]
        self._moves.append(Move(inputs[count:], outputs[count:], controls))
        for pair in zip(controls, outputs, strict=False):
            self.copy(pair, PLAIN)
        if count and stored.full is not None and math.prod(dims[:64]) * stored.full.size <= _MAX_CONTROLLED:
            side = math.isqrt(stored.full.size)
            full = np.zeros((math.prod(dims), side * side), stored.full.dtype)
            full[:, :: side + 1] = 1
            full = full.reshape(dims + stored.shape)
            full[tuple(matrix.controls)] = stored.full[()]
            stored, legs = Stored(full), controls + legs
        elif count:
            flag: list[int] = []
            levels = 2 if self._is_mixed else self.dim
            for control, level, dim in zip(controls, matrix.controls, dims, strict=True):
                earlier, flag = flag, [self._variable(self._place, levels)]
                self._store([*flag, control, *earlier], all_match(dim, level, not earlier, levels), True)
            stored, legs, self._flags = flagged(stored, levels), legs + flag, self._flags + count
        self._store(legs, stored, is_unitary)

    def _mixed_box(self, box: MixedBox, legs: list[int]) -> None:
        """A box for each dimension, and a table that ties it to the least."""
        groups: dict[int, list[int]] = defaultdict(list)
        for leg in legs:
            groups[self.model.dims[leg]].append(leg)
        least = groups.pop(self.dim, [])
        self.copy(least, label_of(box))
        for dim, some in groups.items():
            self.copy(some, PLAIN)
            self._store([least[0], some[0]], same_levels(self.dim, dim), True)
            self._ties.append(self.model.tables[-1])

    def _store(self, legs: Legs, stored: Stored, is_unitary: bool = False) -> None:
        stored = stored.exactly if self.model.is_exact else stored.in_floats()
        if not legs:
            self.model.scalar.add_float(stored.dense().item())
        else:
            self.model.tables.append(Table(self._place, tuple(legs), stored, is_unitary))

    def _variable(self, start: float, dim: int) -> int:
        self._parents.append(v := len(self._parents))
        if self._is_mixed:
            self.model.dims[v] = dim
        self.model.starts[v] = start
        return v

    def _variable_like(self, start: float, other: int) -> int:
        return self._variable(start, self.model.dim_of(other))

    def copy(self, legs: Legs, label: Label) -> None:
        starts = self.model.starts
        root = self._root(legs[0]) if legs else self._variable(self._place, self.dim)
        for other in map(self._root, legs[1:]):
            if other != root:
                self._parents[other] = root
                starts[root] = min(starts[root], starts.pop(other))
        if not label.is_plain:
            self.model.labels[root].append(label)

    def linear(self, terms: Iterable[tuple[int, int]], constant: int) -> None:
        self.model.linears.append(Linear(self._place, list(terms), constant % self.dim))

    def hadamard(self, a: int, b: int, weight: int) -> None:
        self._hadamards[self.dim] += 1
        self.model.characters.append(Character(self._place, (a, b), weight % self.dim))

    def table(self, legs: Legs, runs: Sequence[Run]) -> None:
        if isinstance(runs, Digits):
            self._store(legs, runs, True)
            self._digits.append(table := self.model.tables[-1])
            table.is_reshape = True
        else:
            self.model.tables.append(Table(self._place, tuple(legs), runs))

    def split(self, source: int, targets: Legs) -> None:
        if not targets:
            self.linear([(source, 1)], 0)
        elif len(targets) == 1:
            self.copy([source, *targets], PLAIN)
        else:
            self._splits.append(Split(self._place, source, list(targets)))

    def _pair_splits(self) -> None:
        """Those with two legs are tables from here on."""
        splits = without_shared_legs(
            self._splits, self._root, lambda a, b: self.copy([a, b], PLAIN), self._variable_like
        )
        self._splits = [x for x in splits if len(x.targets) > 2]
        self.model.tables += [
            Table(x.place, (x.source, *x.targets), _W_RUNS) for x in splits if len(x.targets) == 2
        ]

    def _inline_multipliers(self) -> None:
        """y = ax + b, where y is used only in a longer equation, becomes part of that equation."""
        model = self.model
        holders: dict[int, list[Linear]] = defaultdict(list)
        for linear in model.linears:
            for v, _ in linear.terms:
                holders[v].append(linear)
        others: list[Table | Character] = [*model.tables, *model.characters]
        used = {*model.open, *model.labels, *(v for x in others for v in x.variables)}
        used.update(self._root(v) for x in self._splits for v in (x.source, *x.targets))
        changed: dict[Linear, dict[int, int]] = {}
        for y, pair in holders.items():
            short, long = sorted(pair, key=lambda x: len(x.terms)) if len(pair) == 2 else (pair[0], pair[0])
            if y in used or not len(short.terms) <= 2 < len(long.terms) or short in changed:
                continue
            if is_unit(unit := dict(short.terms)[y], dim := model.dim_of(y)):
                terms = changed[long] = changed.get(long) or dict(long.terms)
                ratio = -terms[y] * pow(unit, -1, dim)
                for v, coefficient in short.terms:
                    terms[v] = (terms.get(v, 0) + ratio * coefficient) % dim
                    # A variable that has moved must not be looked up by its old equations.
                    used.add(v)
                long.constant = (long.constant + ratio * short.constant) % dim
                changed[short], short.constant = {}, 0
                del model.starts[y]
        for linear, terms in changed.items():
            linear.terms = [(v, coefficient) for v, coefficient in terms.items() if coefficient]
        model.drop_empty_equations()

    def _add_chains(self) -> None:
        """A W with more legs is a chain of two-legged ones."""
        model = self.model
        for split in self._splits:
            place, source, order = split.place, self._root(split.source), model.ranks
            *firsts, last = sorted(map(self._root, split.targets), key=order.__getitem__)
            bonds = [source, *(self._variable_like(place, source) for _ in firsts[1:]), last]
            for target, (before, after) in zip(firsts, pairwise(bonds), strict=True):
                model.tables.append(Table(place, (before, target, after), _W_RUNS))
                order.setdefault(after, order[target])

    def _root(self, v: int) -> int:
        parents = self._parents
        while parents[v] != v:
            parents[v] = parents[parents[v]]
            v = parents[v]
        return v

    def _identify(self) -> None:
        """Name each variable by its root, and add up what then runs in parallel."""
        model, root = self.model, self._root
        model.open = [root(v) for v in model.open]
        for v in [v for v in model.labels if root(v) != v]:
            model.labels[root(v)] += model.labels.pop(v)
        for table in model.tables:
            table.variables = tuple(map(root, table.variables))
        for linear in model.linears:
            sums: dict[int, int] = defaultdict(int)
            for v, coefficient in linear.terms:
                sums[root(v)] += coefficient
            dim = model.modulus(linear)
            linear.terms = [(v, total % dim) for v, total in sums.items() if total % dim]
        merged: dict[tuple[int, int], Character] = {}
        for character in model.characters:
            a, b = sorted(map(root, character.variables))
            total = merged.setdefault((a, b), Character(character.place, (a, b), 0))
            total.weight = (total.weight + character.weight) % model.dim_of(a)
        model.characters = [character for character in merged.values() if character.weight]
