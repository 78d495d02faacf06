"""Pictures, layouts and printed matrices."""

import math
import operator
from collections.abc import Iterable
from contextlib import suppress
from numbers import Rational, Real
from typing import Any, Literal

import numpy as np
import pyzx
from numpy.typing import NDArray
from pyzx.graph.base import BaseGraph

from ..algebra import expressions
from ..algebra.exact import ZERO, Exact
from ..algebra.expressions import Expression, simplest
from ..algebra.modular import as_dimension, as_integer
from ..algebra.numbers import exact
from ..algebra.scalar import NO_DIM, Scalar
from ..diagram import composition
from ..diagram.normal import Levels, levels_of
from ..diagram.variables import variables_of
from ..diagram.wiring import Diagram
from ..drawing.circuits import circuit_card
from ..drawing.diagrams import MAX_VERTICES, Style, diagram_card, fits, marking, too_large
from ..drawing.matrices import PrettyKets, PrettyMatrix
from ..drawing.picture import (
    Picture,
    derivation_picture,
    picture_of,
    resize,
    rule_picture,
    show,
    without_frame,
)
from ..drawing.scene import AMBER, card
from ..errors import DerivationError, DiagramError, DimensionError, TooLargeError
from ..layouts.places import arrange
from ..layouts.skeleton import wants_edges
from ..memory import within_limits
from ..proofs.tabulating import entries_of
from ..rewriting.graphs import our_diagram
from ..rewriting.rule import Rule
from ..tensor.exact import exact_entries, first_float
from ..tensor.formulas import whole_formula
from ..tensor.limits import check_result, memory_budget
from .circuit import Circuit
from .conversion import Evaluable, diagram_of, from_pyzx
from .derivation import Derivation
from .graph import Graph

# Up to this size `pretty` works exactly, where it has the choice.
_MAX_EXACT_ENTRIES, _MAX_EXACT_WORK = 2**12, 3 * 10**8


@within_limits
def draw(
    x: Evaluable | Rule | Derivation,
    labels: bool = False,
    highlight: Iterable[int] | int | None = None,
    *,
    dim: int | None = None,
    steps: range | None = None,
    scale: float | None = None,
    figsize: tuple[float, float] | None = None,
    show_scalar: bool = True,
    vdata: Iterable[str] | None = None,
    auto_layout: bool = False,
    h_edge_draw: Literal["blue", "box"] | None = None,
    wrap: bool = True,
    frame: bool = True,
    **others: Any,
) -> Picture:
    """Draw a graph, circuit, rule or derivation. A notebook shows the picture at once.

    Args:
        x: What to draw, ours or PyZX's. It is not changed.
        labels: Whether to show the ids of vertices.
        highlight: Vertices of a graph to mark, such as a match.
        dim: The dimension of a rule's example. A mixed rule's has others near it.
        steps: The range of a derivation's steps to draw.
        scale: The size, as in PyZX: 50 is the usual one, and 100 is twice that.
        figsize: A width and a height in inches to fit the picture into, in place of `scale`.
        show_scalar: Whether a graph's caption gives its scalar.
        vdata: The keys of the data to write below a graph's vertices.
        auto_layout: Whether to draw a graph as `layout` would place it.
        h_edge_draw: How to draw a Hadamard between two green spiders: "blue" for a dashed edge, or "box".
            By default, graphs and derivations with many of them have edges, and the rest have boxes.
        wrap: Whether a long diagram goes on over several lines.
        frame: Whether to draw the frame and the caption, which has d and a graph's scalar.
        others: PyZX's `auto_hbox`, which changes nothing.

    Returns:
        A `Picture`, which can be saved as SVG, PNG or PDF.

    >>> import pyzx_zxw as zxw
    >>> g = zxw.generate.cliffordT(3, 30, 3, seed=1)
    >>> zxw.full_reduce(g)
    True
    >>> picture = zxw.draw(g, labels=True)
    >>> picture.to_svg().startswith("<svg")
    True
    """
    if not isinstance(x, BaseGraph | Circuit | pyzx.Circuit | Rule | Derivation):
        raise DiagramError(f"Expected a graph, a circuit, a rule or a derivation, not {x!r:.60}.")
    for name, value, kind, noun in (
        ("highlight", highlight, BaseGraph, "graph"),
        ("vdata", vdata, BaseGraph, "graph"),
        ("dim", dim, Rule, "rule"),
        ("steps", steps, Derivation, "derivation"),
    ):
        if value is not None and not isinstance(x, kind):
            raise DiagramError(f"{name}= is only for a {noun}, not for {x!r:.60}.")
    _check_style(scale, figsize, others)
    has_edges = wants_edges(h_edge_draw)
    if isinstance(x, Rule):
        picture = rule_picture(x, dim, labels, has_edges, wrap)
    elif isinstance(x, Derivation):
        picture = derivation_picture(
            x._chain, _checked_steps(steps, len(x._chain.steps)), labels, has_edges, wrap
        )
    elif isinstance(x, BaseGraph) and not isinstance(x, Graph) and x.num_vertices() > MAX_VERTICES:
        picture = picture_of(card(too_large(x.num_vertices(), x.num_edges()), "d = 2"))
    elif isinstance(x, BaseGraph):
        diagram = diagram_of(x)
        if auto_layout and fits(diagram, MAX_VERTICES):
            arrange(diagram := composition.copy(diagram))
        mark = marking(diagram, _checked_vertices(highlight, diagram), AMBER)
        style = Style(has_edges is not False, wrap)
        picture = picture_of(
            diagram_card(diagram, labels, [mark], _checked_keys(vdata), bool(show_scalar), style)
        )
    else:
        picture = picture_of(circuit_card(x if isinstance(x, Circuit) else from_pyzx(x)))
    picture = picture if frame else without_frame(picture)
    resize(picture, scale, figsize)
    show(picture)
    return picture


def _check_style(scale: Any, figsize: Any, others: dict[str, Any]) -> None:
    for name in sorted(others.keys() - {"auto_hbox"}):
        if name == "rows":
            raise DiagramError("zxw.draw shows the whole graph. For some rows, use pyzx.draw(g, rows=...).")
        if name != "pauli_web":
            raise TypeError(f"draw() got an unexpected keyword argument {name!r}")
        if others[name] is not None:
            raise DiagramError("Pauli webs are for PyZX's own graphs. Use pyzx.draw(g, pauli_web=...).")
    if scale is not None and not (isinstance(scale, Real) and 1 <= float(scale) <= 1000):
        raise DiagramError(f"scale= takes a number from 1 to 1,000, where 50 is usual, not {scale!r:.60}.")
    if figsize is None:
        return
    is_pair = isinstance(figsize, tuple | list) and len(figsize) == 2
    if not (is_pair and all(isinstance(x, Real) and 0.1 <= float(x) <= 200 for x in figsize)):
        raise DiagramError(f"figsize= takes a width and a height of 0.1 to 200 inches, not {figsize!r:.60}.")
    if scale is not None:
        raise DiagramError("scale= and figsize= both set the size. Give one of them.")


def _checked_keys(keys: Iterable[str] | None) -> list[str]:
    listed = (
        []
        if keys is None
        else [*keys]
        if isinstance(keys, Iterable) and not isinstance(keys, str)
        else [keys]
    )
    if not all(isinstance(key, str) for key in listed):
        raise DiagramError(f"vdata= takes a list of keys, such as ['name'], not {keys!r:.60}.")
    return listed


def _checked_vertices(given: Iterable[int] | int | None, diagram: Diagram) -> set[int]:
    listed = () if given is None else given if isinstance(given, Iterable) else [given]
    vertices = {as_integer(v, "A vertex to highlight", DiagramError) for v in listed}
    if missing := [v for v in vertices if v not in diagram.vertices]:
        raise DiagramError(f"There is no vertex {min(missing)} to highlight. See g.vertices().")
    return vertices


def _checked_steps(steps: range | None, total: int) -> range:
    if steps is None:
        return range(total)
    if not isinstance(steps, range):
        raise DerivationError(f"steps= takes a range, such as range(2, 5), not {steps!r:.60}.")
    if steps.step != 1:
        raise DerivationError(f"steps= takes consecutive steps in order, not {steps!r:.60}. Use range(a, b).")
    if not steps:
        raise DerivationError(f"steps={steps!r:.60} is empty. Use range(a, b) with a < b.")
    if not 0 <= steps.start < total:
        raise DerivationError(f"steps= takes a range that starts within range({total}), not {steps!r:.60}.")
    return range(steps.start, min(steps.stop, total))


@within_limits
def layout(g: Graph) -> None:
    """Give a graph's vertices tidy positions, to adjust by hand or to take to another program.

    A graph-like diagram is laid out by its spiders, with gadgets above them. Any other is put in layers
    from left to right, with few crossings. Pictures do this by themselves where they need to.

    Args:
        g: Our graph. Its positions change, and nothing else.

    >>> import pyzx_zxw as zxw
    >>> g = zxw.Calculus(3).w_node()
    >>> zxw.layout(g)
    >>> [g.row(v) for v in (*g.inputs(), *g.outputs())]
    [0, 2, 2]
    """
    arrange(our_diagram(g, "layout"))


@within_limits
def pretty(x: Any, dim: int | None = None, *, kets: bool | None = None) -> PrettyMatrix | PrettyKets:
    """Show the matrix of a graph or circuit, or an array, as one would write it: with ω and √d.

    A small graph or circuit without floats is evaluated exactly, if that is quick. One with variables
    shows its formula, and a state is a sum of kets.

    Args:
        x: A graph or circuit, ours or PyZX's, or a number, vector or matrix, which may hold `Exact` numbers.
        dim: The order of ω. For an array, it is by default the least d whose powers give its shape.
            With mixed dimensions there is no ω unless it is given.
        kets: Whether to list the entries that are not 0 as a sum. By default, only a graph's state is.

    >>> import pyzx_zxw as zxw
    >>> zxw.pretty(zxw.Calculus(3).hadamard())
           ⎡ 1   1   1 ⎤
    1/√3 × ⎢ 1   ω  ω² ⎥
           ⎣ 1  ω²   ω ⎦
    ω = e^(2πi/3)
    >>> zxw.pretty(zxw.Calculus(3).z_box(0, 2, [0, zxw.new_var("a") + 1]))
    |00⟩ + (a+1)|22⟩
    """
    if isinstance(x, BaseGraph | Circuit | pyzx.Circuit):
        diagram = diagram_of(x)
        is_state = bool(diagram.outputs) and not diagram.inputs
        own = NO_DIM if diagram.is_mixed else diagram.dim
        return _pretty_diagram(
            diagram, own if dim is None else as_dimension(dim), is_state if kets is None else kets
        )
    try:
        array = np.asarray(x.toarray() if hasattr(x, "toarray") else x)
        if x is None or array.dtype.kind in "SU":
            raise TypeError
        if array.dtype == object or (array.dtype.kind in "iu" and array.size <= _MAX_EXACT_ENTRIES):
            array = np.vectorize(_entry, otypes=[object])(array.astype(object))
        else:
            array = array.astype(complex, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise DiagramError(f"Expected a graph, a circuit or an array of numbers, not {x!r:.60}.") from None
    if array.ndim > 2 or not array.size:
        raise DimensionError(
            f"Expected a number, a vector or a matrix, not the shape {array.shape}. Reshape it."
        )
    matrix = array.reshape(len(array) if array.ndim else 1, -1)
    dim = _least_base(matrix.shape) if dim is None else as_dimension(dim)
    return _as_kets(matrix, *_wires(matrix, dim), dim) if kets else PrettyMatrix(matrix, dim)


def _wires(matrix: NDArray[Any], dim: int) -> tuple[tuple[int, ...], int]:
    """The shape of its tensor, and the number of outputs."""
    outputs, inputs = (round(math.log(side, dim)) for side in matrix.shape)
    if matrix.shape != (dim**outputs, dim**inputs):
        raise DimensionError(f"Kets need sides that are powers of d = {dim}, not {matrix.shape}. Pass dim=.")
    return (dim,) * (outputs + inputs), outputs


def _as_kets(matrix: NDArray[Any], shape: tuple[int, ...], outputs: int, order: int) -> PrettyKets:
    places = np.flatnonzero(matrix != 0).tolist()
    return PrettyKets({levels_of(i, shape): matrix.item(i) for i in places}, shape, outputs, order)


def _pretty_diagram(diagram: Diagram, order: int, kets: bool) -> PrettyMatrix | PrettyKets:
    diagram.check()
    shape, outputs = diagram.shape, len(diagram.outputs)
    is_small = math.prod(shape) <= _MAX_EXACT_ENTRIES
    entries: dict[Levels, Any] | None = None
    scalar = None
    if variables_of(diagram):
        scalar, entries = _formula(diagram)
    elif (is_small or kets) and not first_float(diagram):
        with suppress(TooLargeError):
            entries = exact_entries(diagram, _MAX_EXACT_WORK, memory_budget(None), reduces=True)
    if entries is None and kets and not is_small:
        entries = {levels: complex(x) for levels, x in entries_of(diagram).items()}
    if entries is None:
        matrix = Graph._of(diagram).to_matrix()
        return _as_kets(matrix, shape, outputs, order) if kets else PrettyMatrix(matrix, order)
    if kets:
        return PrettyKets(entries, shape, outputs, order, scalar)
    check_result(diagram, memory_budget(None))
    flat = np.full(math.prod(shape), ZERO, object)
    strides = [math.prod(shape[i + 1 :]) for i in range(len(shape))]
    for levels, entry in entries.items():
        flat[sum(map(operator.mul, levels, strides))] = entry
    return PrettyMatrix(flat.reshape(math.prod(shape[:outputs]), -1), order, scalar)


def _formula(diagram: Diagram) -> tuple[Scalar, dict[Levels, Any]]:
    """The factors with variables that all entries share, and the entries without them."""
    formula, shared = whole_formula(diagram, memory_budget(None)), Scalar(diagram.scalar.dim)
    shared.factors, formula.scalar.factors = formula.scalar.factors, ()
    values = {levels: simplest(x) for levels, x in formula.multiplied_out().items()}
    return shared, {
        levels: x if isinstance(x, Expression) else exact(x) or expressions.of(x)
        for levels, x in values.items()
    }


def _entry(value: Any) -> Exact | complex:
    if isinstance(value, str | bytes):
        raise TypeError
    return Exact(value) if isinstance(value, Exact | Rational) else complex(value)


def _least_base(shape: tuple[int, ...]) -> int:
    bases = (round(max(shape) ** (1 / power)) for power in range(max(shape).bit_length(), 0, -1))
    return next((d for d in bases if d > 1 and all(d ** round(math.log(n, d)) == n for n in shape)), 2)
