"""The definition of the matrix vertex, the product of two, and the gates that one may be."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ..algebra.labels import Phases
from ..algebra.modular import is_unit
from ..diagram import composition, normal, pieces, recognising, unfolding
from ..diagram.generators import PLAIN_GREEN, Generator, Hadamard, Multiplier, XSpider, ZBox, label_of
from ..diagram.greens import add_green, green_port
from ..diagram.matrix import (
    Matrix,
    compact,
    is_identity,
    matrix_of,
    product,
    stored_in,
    with_controls,
    with_entries,
)
from ..diagram.pieces import Piece, Pieces
from ..diagram.stored import Stored
from ..diagram.wires import Wire, direction, mirrored, number_of, numbered
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from ..rewriting.direct import PairRule
from ..rewriting.finders import path
from ..rewriting.rule import Rewriting, Rule, across_dimensions, always, two_way
from ..rewriting.site import Mismatch, Site, require
from ..rewriting.terms import Sides, Term, Terms

# Sparse matrices are kept apart if their product has more entries than this, and twice as many as they have.
_FEW_ENTRIES = 2**12


def _example(dim: int, *entries: tuple[int, int, int]) -> Matrix:
    return matrix_of(compact(Stored.of_entries((dim, dim), {(i, j): x for i, j, x in entries})), 1, "U")


def _mat(q: Terms) -> Sides:
    """A matrix = its sparse normal form. One with controls first becomes matrices without any."""
    folded = composition.single(q.dim, _example(q.dim, (0, 1, 2), (1, 1, 3)), 1, 1)
    unfolding.unfold_all(unfolded := composition.copy(folded))
    return Term(folded), Term(unfolded)


def _unfold(site: Site) -> Rewriting:
    v, matrix = site.only(Matrix), site.generator(Matrix)
    boxes, wires = unfolding.form_size(matrix)
    limit = normal.MAX_VERTICES
    require(boxes * (wires + 1) <= limit, f"the normal form would have over {limit:,} vertices")
    return partial(unfolding.unfold, site.diagram, v)


def _fold(site: Site, legs: Sequence[int | Wire] = ()) -> Rewriting:
    """`legs` names the wires that become inputs. Inputs and outputs are in the order of the pink spiders."""
    diagram = site.diagram
    if isinstance(form := normal.read(diagram, *site.expect(1)), str):
        raise Mismatch(form)
    entries = form.numbers()
    require(0 < len(entries) == len(form.terms), "the normal form has no box, or two for one entry")
    require(normal.entry_count(form.shape) < 2**62, "the matrix would have too many legs")
    ends = list(zip(form.adders, form.legs, strict=True))
    is_input = [not {*legs}.isdisjoint((adder, leg.neighbour, leg.wire)) for adder, leg in ends]
    axes, outputs = sorted(range(len(ends)), key=is_input.__getitem__), is_input.count(False)
    stored = Stored.of_entries(form.shape, entries).transposed(axes)
    matrix = matrix_of(compact(stored), outputs, "U")

    def rewrite() -> None:
        place = diagram.vertices[form.vertices[0]]
        v = diagram.add(matrix, place.qubit, place.row, dim=normal.control_dim(form.shape, place.dim))
        sides = unfolding.sides_of(matrix)
        ports = {(form.adders[axis], "out"): (v, side) for axis, side in zip(axes, sides, strict=True)}
        for wire in dict.fromkeys(leg.wire for leg in form.legs):
            source, target = (wire.source, wire.source_side), (wire.target, wire.target_side)
            diagram.reconnect(wire, ports.get(source, source), ports.get(target, target))
        for old in form.vertices:
            diagram.remove(old)

    return rewrite


def _seeds(diagram: Diagram, among: object) -> list[tuple[int, ...]]:
    return [(v,) for v in normal.seeds(diagram)]


Mat = across_dimensions(
    two_way("Mat", _mat, Rule(path(Matrix), _unfold, always, (Matrix,)), Rule(_seeds, _fold))
)


def _product(q: Terms) -> Sides:
    """A ; B = the matrix BA, on the same wires and with the same controls. The identity is bare wires."""
    a, b = _example(q.dim, (0, 1, 2), (1, 0, 3)), _example(q.dim, (0, 0, 1), (0, 1, 5))
    first, second, both = (Term(composition.single(q.dim, x, 1, 1)) for x in (a, b, product(a, b)))
    return first >> second, both


def _joined(diagram: Diagram, u: int, v: int) -> tuple[Matrix, list[int]] | str:
    """u and then v, and for each of its outputs the number that it has at v; or else the reason why not."""
    first, second = diagram.generator(u), diagram.generator(v)
    if not (isinstance(first, Matrix) and isinstance(second, Matrix)):
        return "the vertices are not both matrices"
    legs = (x for x in diagram.legs_to(u, v) if (direction(x.side), direction(x.far_side)) == ("out", "in"))
    order = [far for _, far in sorted((number_of(x.side), number_of(x.far_side)) for x in legs)]
    if not 0 < len(order) == len(first.output_dims) == len(second.input_dims):
        return "the outputs of the one are not the inputs of the other"
    count = len(second.controls)
    if len(first.controls) != count or first.controls != tuple(
        second.controls[i] for i in order[:count] if i < count
    ):
        return "their controls differ"
    targets, outputs = [i - count for i in order[count:]], len(second.output_dims) - count
    rows = targets if outputs == len(targets) else list(range(outputs))
    if targets != sorted(targets):
        second = with_entries(second, stored_in(second).transposed([*rows, *(outputs + i for i in targets)]))
    try:
        both = product(first, second)
    except TooLargeError:
        return "their product would be too large"
    if len(stored_in(both)) > max(2 * (len(stored_in(first)) + len(stored_in(second))), _FEW_ENTRIES):
        return "their product would have far more entries than they have"
    return both, order[:count] + [count + i for i in rows]


def _check_product(diagram: Diagram, u: int, v: int) -> str | None:
    reason = _joined(diagram, u, v)
    return reason if isinstance(reason, str) and isinstance(_joined(diagram, v, u), str) else None


def _add_matrix(diagram: Diagram, matrix: Matrix, qubit: float, row: float) -> int:
    dim = min(matrix.input_dims + matrix.output_dims, default=min(diagram.regions(), default=2))
    return diagram.add(matrix, qubit, row, dim=dim)


def _multiply(diagram: Diagram, u: int, v: int) -> None:
    u, v = sorted((u, v))
    if isinstance(found := _joined(diagram, u, v), str):
        u, v, found = v, u, _joined(diagram, v, u)
    assert not isinstance(found, str)
    (both, order), place = found, diagram.vertices[u]
    for leg in [x for x in diagram.legs(u) if direction(x.side) == "out"]:
        diagram.disconnect(leg.wire)
    ins, outs = numbered("in", len(both.input_dims)), numbered("out", len(order))
    if is_identity(both):
        # Each wire gets a vertex of its own, since wires may lead back from the outputs to the inputs.
        joints = [add_green(diagram, PLAIN_GREEN, place.qubit, place.row, dim) for dim in both.input_dims]
        starts, ends = (
            [green_port(diagram, (x, side), dim) for x, dim in zip(joints, both.input_dims, strict=True)]
            for side in ("in", "out")
        )
    else:
        joints, new = [], _add_matrix(diagram, both, place.qubit, place.row)
        starts, ends = [(new, side) for side in ins], [(new, side) for side in outs]
    unfolding.replace(diagram, u, dict(zip(ins, starts, strict=True)))
    unfolding.replace(diagram, v, {outs[i]: end for i, end in zip(order, ends, strict=True)})
    for joint in joints:
        diagram.dissolve(joint)


def _split(site: Site) -> Rewriting:
    """A matrix is itself and then the identity."""
    diagram, v, matrix = site.diagram, site.only(Matrix), site.generator(Matrix)
    dims = matrix.output_dims[len(matrix.controls) :]
    require(bool(matrix.output_dims) and math.prod(dims) <= 2**20, "it has no outputs, or too many")

    def rewrite() -> None:
        idle, place = np.arange(math.prod(dims)), diagram.vertices[v]
        stored = compact(Stored.of_places(dims, dims, idle, idle, np.ones(len(idle), complex)))
        identity = with_controls(
            matrix_of(stored, len(dims), "I"), matrix.controls, matrix.output_dims[: len(matrix.controls)]
        )
        new = _add_matrix(diagram, identity, place.qubit, place.row + 0.5)
        for leg in [x for x in diagram.legs(v) if direction(x.side) == "out"]:
            diagram.move_leg(leg, v, new)
            diagram.connect((v, leg.side), (new, mirrored(leg.side)))

    return rewrite


matrix_product = across_dimensions(
    two_way(
        "matrix_product", _product, PairRule((Matrix,), _check_product, _multiply), Rule(path(Matrix), _split)
    )
)


def _vertex_of(gate: Piece, dim: int) -> Matrix:
    entries = pieces.entries_of(Pieces([gate]), 1, dim)
    return matrix_of(compact(Stored.of_entries((dim, dim), entries)), 1, "U")


def _gates(q: Terms) -> Sides:
    """A matrix that is a multiple of a few basic gates = those gates."""
    shift = Piece("X", (0,))
    folded = composition.single(q.dim, _vertex_of(shift, q.dim), 1, 1)
    return Term(folded), Term(pieces.diagram_of(Pieces([shift]), 1, q.dim))


def _draw_gates(site: Site) -> Rewriting:
    diagram, v, matrix = site.diagram, site.only(Matrix), site.generator(Matrix)
    if (found := recognising.read_gates(matrix, site.dim)) is None:
        raise Mismatch("the matrix is no multiple of a few basic gates, or is too large to tell")

    def rewrite() -> None:
        count, place = len(matrix.input_dims), diagram.vertices[v]
        part = pieces.diagram_of(found[0], count, site.dim)
        part.scalar.add_float(found[1])
        ends = [*part.outputs, *part.inputs]
        for end in ends:
            part.set_generator(end, PLAIN_GREEN)
        ids = composition.paste(diagram, part, place.qubit - (count - 1) / 2, place.row - 1)
        ports = [(ids[end], "out" if i < count else "in") for i, end in enumerate(ends)]
        unfolding.replace(diagram, v, dict(zip(unfolding.sides_of(matrix), ports, strict=True)))
        for end in ends:
            diagram.dissolve(ids[end])

    return rewrite


def _gate_as_matrix(site: Site) -> Rewriting:
    diagram, (v,), dim = site.diagram, site.expect(1), site.dim
    require(
        diagram.vertices[v].inputs == diagram.vertices[v].outputs == 1, "it needs one input and one output"
    )
    require(dim * dim <= recognising.MAX_EXACT, "the matrix would be too large")
    match generator := diagram.generator(v):
        case XSpider(k):
            gate = Piece("X", (0,), -k)
        case Hadamard(m) | Multiplier(m) if is_unit(m, dim):
            gate = Piece("H" if isinstance(generator, Hadamard) else "MUL", (0,), m)
        case ZBox() if isinstance(label := label_of(generator), Phases) and not label.variables:
            gate = Piece("PHASE", (0,), label=label)
        case _:
            raise Mismatch("the vertex is no basic gate without variables")
    return partial(diagram.set_generator, v, _vertex_of(gate, dim))


matrix_gates = two_way(
    "matrix_gates",
    _gates,
    Rule(path(Matrix), _draw_gates, always, (Matrix,)),
    Rule(path(Generator), _gate_as_matrix),
)
