"""The text of a diagram's figure, and of a derivation's."""

import re
from typing import Any

from ...algebra.stabilisers import stabiliser_parts
from ...diagram import composition
from ...diagram.generators import Boundary, Generator, ZBox, ZSpider, is_ordered, label_of
from ...diagram.matrix import Matrix
from ...diagram.wires import direction
from ...diagram.wiring import Diagram
from ...errors import FormatError
from ...layouts.skeleton import buries_spiders
from ...proofs.steps import Chain, advance
from .. import parts
from ..values import checked_data, has_sums, located
from . import lettering, notes, symbols, syntax
from .figure import Figure, draw
from .first_version import FirstTex
from .syntax import Node, Picture, decimal_text

MAX_STEPS = 40
# In centimetres: the text of LaTeX's article class, on A4 or letter paper.
PAGE = complex(12, 18.5)
MIN_SCALE = 0.1
_GAP = 0.4
# In points: the outline of a spider that is not Clifford.
_HEAVY = 1.1


def diagram_text(diagram: Diagram, has_edges: bool = True) -> str:
    if diagram.is_mixed:
        (diagram := composition.copy(diagram)).settle()
    figure, is_first_version = _drawn(diagram, has_edges, is_term=False), not diagram.is_mixed
    for v, node in figure.vertices.items():
        vertex, x, y = diagram.vertices[v], decimal_text(node.at.real), decimal_text(node.at.imag)
        with located(f"Vertex {v}"):
            exact, data = _exact(diagram, v, node), _data(vertex.data)
            is_first_version = is_first_version and _is_first_version(
                vertex.generator, node, exact, vertex.dim
            )
        sealed = {"for": exact and notes.seal(node.label, exact)}
        own = vertex.dim if exact and diagram.is_mixed else None
        node.options |= notes.written(
            qubit=vertex.qubit, row=vertex.row, x=x, y=y, dim=own, exact=exact, **sealed, data=data
        )
    for wire in diagram.wires.values():
        edge, *rest = figure.routes[wire.key]
        for bend in (later.source for later in rest):
            bend.options = notes.written(x=decimal_text(bend.at.real), y=decimal_text(bend.at.imag))
        with located(f"The wire from {wire.source} to {wire.target}"):
            ends = ("from", wire.source, wire.source_side), ("to", wire.target, wire.target_side)
            sides = {key: x if is_ordered(diagram.generator(v)) else direction(x) for key, v, x in ends}
            edge.options |= notes.written(**sides, data=_data(diagram.wire_data.get(wire.key)))
    if figure.scalar:
        with located("The scalar"):
            label, exact = figure.scalar.label, notes.packed(content := parts.encode_scalar(diagram.scalar))
            figure.scalar.options = notes.written(scalar=exact, **{"for": notes.seal(label, exact)})
        is_as_before = label == lettering.scalar(diagram.scalar, FirstTex)
        # Folded into a rational and a phase, it is read exactly as drawn.
        is_plain = diagram.scalar.is_exact and not re.search(r"sqrt|10\^|[.(]", label)
        is_first_version = is_first_version and not has_sums(content) and (is_as_before or is_plain)
    options = notes.DECLARATION | notes.written(
        dim=None if diagram.is_mixed else diagram.dim, direction="down"
    )
    styles = _default_styles([figure])
    has_names = any(lettering.gates(vertex.generator, vertex.dim) for vertex in diagram.vertices.values())
    version = 4 if diagram.is_mixed else 3 if styles or has_names else 1 if is_first_version else 2
    options |= notes.version_mark(version) | styles
    return syntax.to_text(Picture(options, figure.nodes(), figure.edges()))


def _drawn(diagram: Diagram, has_edges: bool, is_term: bool, has_dims: bool = False) -> Figure:
    """With a heavy outline for each spider that is not Clifford."""
    figure = draw(diagram, has_edges, is_term, has_dims)
    for v, node in figure.vertices.items():
        generator, dim = lettering.as_seen(diagram.generator(v)), diagram.vertices[v].dim
        if isinstance(generator, ZSpider) and dim > 1 and not stabiliser_parts(label_of(generator), dim):
            node.options["line width"] = f"{_HEAVY}pt"
    return figure


def _default_styles(figures: list[Figure]) -> syntax.Options:
    styles = {node.style for figure in figures for node in figure.nodes()}
    edges = notes.EDGE_DEFAULTS if lettering.WEIGHT in styles else {}
    return edges | (notes.MIXED_DEFAULTS if lettering.DIMENSION in styles else {})


def _data(data: dict[str, Any] | None) -> str | None:
    return notes.packed(checked_data(data)) if data else None


def _exact(diagram: Diagram, v: int, node: Node) -> str | None:
    """The vertex type, unless the label gives all of it."""
    if isinstance(generator := lettering.as_seen(diagram.generator(v)), Boundary):
        return None
    exact = notes.packed(parts.encode_generator(generator))
    try:
        drawn = symbols.as_drawn(node.style, node.label, diagram.vertices[v].dim)
    except FormatError:
        return exact
    return None if notes.packed(parts.encode_generator(drawn)) == exact else exact


def _is_first_version(generator: Generator, node: Node, exact: str | None, dim: int) -> bool:
    """Whether that version's reader gets this vertex exactly. It rounds sums and roots."""
    if not isinstance(generator, ZBox):
        return not isinstance(generator, Matrix)
    if has_sums(parts.encode_generator(generator)):
        return False
    return exact is None or node.label == lettering.vertex(generator, dim, FirstTex)[1]


def chain_text(chain: Chain, start: int, stop: int) -> str:
    """One picture, broken into lines and shrunk until it fits a page."""
    if stop - start > MAX_STEPS:
        raise FormatError(
            f"The limit for a figure is {MAX_STEPS} steps, and this has {stop - start:,}. "
            f"Draw it in parts, as in to_tikz({start}, {start + MAX_STEPS})."
        )
    diagram = composition.copy(chain.start)
    advance(diagram, chain.steps[:start])
    has_edges = buries_spiders(chain.start, chain.result)
    terms, signs = [composition.copy(diagram)], [""]
    for number, step in enumerate(chain.steps[start:stop], start):
        advance(diagram, [step], number)
        terms.append(composition.copy(diagram))
        signs.append(lettering.escaped(step.rule.name))
    has_dims = any(term.is_mixed for term in terms)
    figures = [_drawn(term, has_edges, True, has_dims) for term in terms]
    rooms = [lettering.width(sign) + 2 * _GAP if sign else 0 for sign in signs]
    sizes = [figure.high - figure.low + room for figure, room in zip(figures, rooms, strict=True)]
    scale = 1.0
    while (places := _lines(sizes, PAGE / scale)) is None:
        scale = round(scale * 0.95, 3)
        if scale < MIN_SCALE:
            raise FormatError(
                f"These diagrams would fit a page only below {MIN_SCALE:.0%} of their size. Draw fewer steps "
                "with to_tikz(start, stop), or one diagram with graph_at(step).to_tikz()."
            )
    options = {"scale": str(scale), "transform shape": "", "line width": f"{decimal_text(0.4 * scale)}pt"}
    picture = Picture((options if scale < 1 else {}) | _default_styles(figures), [], [])
    for figure, sign, room, place in zip(figures, signs, rooms, places, strict=True):
        if sign:
            label = rf"$\stackrel{{\mbox{{\scriptsize {sign}}}}}{{=}}$"
            picture.nodes.append(Node("", place + room / 2, "none", label))
        _paste(picture, figure, place + room)
    for number, node in enumerate(picture.nodes):
        node.name = str(number)
        if "line width" in node.options:
            node.options["line width"] = f"{decimal_text(_HEAVY * scale)}pt"
    return syntax.to_text(picture)


def _lines(sizes: list[complex], page: complex) -> list[complex] | None:
    """The middle of each box's left edge, or None if they overflow the page."""
    lines, used = [list[complex]()], 0.0
    for size in sizes:
        if size.real > page.real:
            return None
        if used + size.real > page.real:
            lines.append([])
            used = 0
        lines[-1].append(size)
        used += size.real
    places, top = [], 0.0
    for line in lines:
        height, left = max(0.6, *(size.imag for size in line)) + _GAP, 0.0
        for size in line:
            places.append(complex(left, -top - height / 2))
            left += size.real
        top += height
    return places if top <= page.imag else None


def _paste(picture: Picture, figure: Figure, place: complex) -> None:
    shift = place - complex(figure.low.real, (figure.low + figure.high).imag / 2)
    for node in figure.nodes():
        node.at += shift
        picture.nodes.append(node)
    picture.edges += figure.edges()
