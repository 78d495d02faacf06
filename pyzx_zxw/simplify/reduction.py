"""The strategies that sum out stabiliser spiders."""

import warnings
from functools import partial
from typing import Any, Literal

import pyzx

from .. import rules
from ..algebra.stabilisers import stabiliser_parts
from ..diagram import composition, normal
from ..diagram.arranging import separate_if
from ..diagram.backend import Backend, diagram_in
from ..diagram.generators import Boundary, Hadamard, ZBox
from ..diagram.unfolding import matrices_in
from ..diagram.variables import labels_of
from ..diagram.wiring import Diagram
from ..errors import DiagramError, TooLargeError
from ..progress import progress_bar
from ..quadratic.elimination import Fusion, reduce, sum_out
from ..quadratic.form import ONE, QuadraticForm
from ..quadratic.reading import LINEAR, Reading
from ..rewriting.graphs import AnyGraph, as_graph, read_graph, rewrite_graph
from ..rewriting.holding import VertexFilter
from ..rewriting.regions import in_each_region, regions
from ..rewriting.rule import exhaust_rule, taking_qubit_graphs, try_rule
from ..rewriting.worklist import exhaust, long_run
from . import graph_like
from .mixed import reduce_regions
from .strategies import BASIC

# Which labels move. "interior" is less than "none": it makes no pivots at the boundary either.
Depth = Fusion | Literal["interior"]

# The terms of a normal form that is worth sparing.
_LARGE_FORM = 16

lcomp_simp = taking_qubit_graphs(rules.lcomp)
pivot_simp = taking_qubit_graphs(rules.pivot)
pivot_boundary_simp = taking_qubit_graphs(rules.pivot_boundary)
pivot_gadget_simp = taking_qubit_graphs(rules.pivot_gadget)
gadget_simp = taking_qubit_graphs(rules.gadget_fusion)


def to_gh(g: AnyGraph) -> bool:
    """Turn every pink spider green, with Hadamards on its legs.

    It returns whether anything changed.

    Args:
        g: A graph, ours or PyZX's. It is changed in place.

    >>> import pyzx_zxw as zxw
    >>> g = zxw.Calculus(3).x_spider(1, 2)
    >>> zxw.to_gh(g), zxw.to_gh(g)
    (True, False)
    """
    return rewrite_graph(g, partial(exhaust_rule, rules.HZ), "in green")


def to_graph_like(g: AnyGraph) -> bool:
    """Bring a diagram into graph-like form, which the Clifford rules work on.

    That form has green spiders joined by single Hadamards, with a spider of its own on each boundary. W
    nodes, triangles, V and M stay, with spiders on their legs. It returns whether anything changed.

    Args:
        g: A graph, ours or PyZX's. It is changed in place.

    >>> import pyzx_zxw as zxw
    >>> g = zxw.Calculus(3).x_spider(2, 1)
    >>> zxw.to_graph_like(g), zxw.is_graph_like(g)
    (True, True)
    """
    return rewrite_graph(g, partial(in_each_region, graph_like.make_graph_like), "in green")


def is_graph_like(g: AnyGraph, strict: bool = False) -> bool:
    """Say whether a diagram is in the form that `to_graph_like` gives.

    Args:
        g: A graph, ours or PyZX's. It is not changed.
        strict: Whether each boundary must also have a spider of its own.

    >>> import pyzx_zxw as zxw
    >>> q = zxw.Calculus(3)
    >>> zxw.is_graph_like(q.z_spider(1, 1)), zxw.is_graph_like(q.x_spider(2, 1))
    (True, False)
    """
    return all(graph_like.check_graph_like(part, strict) for part in regions(read_graph(g)))


def interior_clifford_simp(g: AnyGraph, matchf: VertexFilter | None = None) -> bool:
    """Remove interior stabiliser spiders as `clifford_simp` does, but make no pivots at the boundary.

    It returns whether anything changed.

    Args:
        g: A graph, ours or PyZX's. It is changed in place.
        matchf: A function of a vertex id. The vertices that it rejects stay, with their labels.

    >>> import pyzx_zxw as zxw
    >>> g = zxw.generate.cliffords(2, 20, dim=3, seed=1)
    >>> zxw.simplify.interior_clifford_simp(g), zxw.is_graph_like(g)
    (True, True)
    """
    return _reduce_graph(g, "interior", matchf)


def clifford_simp(
    g: AnyGraph,
    matchf: VertexFilter | None = None,
    quiet: bool = True,
    stats: None = None,
    *,
    progress: bool | None = None,
) -> bool:
    """Simplify the Clifford part of a diagram, by local complementation and pivoting.

    It goes to graph-like form, and removes interior stabiliser spiders. It returns whether anything changed.

    Args:
        g: A graph, ours or PyZX's. It is changed in place.
        matchf: A function of a vertex id. The vertices that it rejects stay, with their labels.
        quiet: False is the same as `progress=True`.
        stats: PyZX's counter of rewrites, which is refused. A `Derivation` lists them.
        progress: Whether to show a progress bar. By default it appears after two seconds.

    >>> import pyzx_zxw as zxw
    >>> g = zxw.generate.cliffords(2, 40, dim=3, seed=1)
    >>> before = g.copy()
    >>> zxw.clifford_simp(g), g.num_vertices() < before.num_vertices(), zxw.equal(g, before)
    (True, True, True)
    """
    return _reduce_graph(g, "none", matchf, progress if quiet else True, stats)


def full_reduce(
    g: AnyGraph,
    matchf: VertexFilter | None = None,
    quiet: bool = True,
    stats: None = None,
    *,
    progress: bool | None = None,
) -> bool:
    """Simplify a diagram as far as we can, keeping its tensor and scalar. It is the simplifier to try first.

    It runs `clifford_simp`, makes and fuses phase gadgets, and runs `basic_simp` wherever that removes
    something. Normal forms of 16 terms or more stay whole if the diagram would otherwise grow.
    It returns whether anything changed.

    Args:
        g: A graph, ours or PyZX's. It is changed in place.
        matchf: A function of a vertex id. The vertices that it rejects stay, with their labels.
        quiet: False is the same as `progress=True`.
        stats: PyZX's counter of rewrites, which is refused. A `Derivation` lists them.
        progress: Whether to show a progress bar. By default it appears after two seconds.

    >>> import pyzx_zxw as zxw
    >>> g = zxw.generate.cliffordT(2, 40, dim=3, seed=1)
    >>> before = g.copy()
    >>> zxw.full_reduce(g), zxw.tcount(g) < zxw.tcount(before), zxw.equal(g, before)
    (True, True, True)
    """
    return _reduce_graph(g, "all", matchf, progress if quiet else True, stats)


def reduce_scalar(g: AnyGraph, quiet: bool = True, stats: None = None) -> bool:
    """Simplify a diagram without inputs and outputs towards a number. It is PyZX's name for `full_reduce`
    there.

    It returns whether anything changed.

    Args:
        g: A graph, ours or PyZX's. It is changed in place.
        quiet: False shows a progress bar.
        stats: PyZX's counter of rewrites, which is refused. A `Derivation` lists them.

    >>> import pyzx_zxw as zxw
    >>> q = zxw.Calculus(3)
    >>> g = q.cap() >> q.cup()
    >>> zxw.reduce_scalar(g), g.num_vertices(), float(g.to_tensor().real)
    (True, 0, 3.0)
    """
    return full_reduce(g, None, quiet, stats)


def _reduce_graph(
    g: AnyGraph,
    fusion: Depth,
    matchf: VertexFilter | None,
    progress: bool | None = None,
    stats: object = None,
) -> bool:
    if stats is not None:
        raise DiagramError("Rewrites are not counted in stats=. Leave it out; a zxw.Derivation lists them.")
    if fusion == "all" and matchf is None and isinstance(g, Backend):
        matchf = _sparing_forms(diagram_in(g))
    return rewrite_graph(g, partial(simplify, fusion=fusion, progress=progress), "in green", matchf)


def _sparing_forms(diagram: Diagram) -> VertexFilter | None:
    """Rejects large normal forms if reduction would only tangle them: evaluation reads each as one table."""
    if seeds := normal.seeds(diagram):
        diagram.check_legs(diagram.vertices)
    forms = (normal.read(diagram, seed) for seed in seeds)
    large = (x for x in forms if not isinstance(x, str) and len(x.terms) >= _LARGE_FORM and x.adders)
    if not (held := {v for form in large for v in form.vertices}):
        return None
    simplify(trial := composition.copy(diagram), "all", False)
    return (lambda v: v not in held) if len(trial.vertices) > len(diagram.vertices) else None


def tcount(g: Any) -> int:
    """Count the non-Clifford parts of a circuit or diagram, which is the usual measure of its cost.

    For a circuit these are the gates that are not Clifford, and for a graph the green labels that are not
    stabiliser phases. A matrix vertex has no such count. It adds one, with a warning.

    Args:
        g: A graph or circuit, ours or PyZX's. It is not changed.

    >>> import pyzx_zxw as zxw
    >>> c = zxw.Circuit(1, 3)
    >>> c.add_gates("T H S T", 0)
    >>> zxw.tcount(c), zxw.tcount(c.to_graph())
    (2, 2)
    """
    if isinstance(g, Backend):
        if matrices := len(matrices_in(diagram_in(g))):
            warnings.warn(
                f"Each of this graph's matrix vertices ({matrices}) counts as one T gate, whatever it holds. "
                "For the true count, call to_basic_gates() on the circuit before to_graph().",
                stacklevel=2,
            )
        return count_non_stabilisers(diagram_in(g)) + matrices
    return int(g.tcount()) if hasattr(g, "tcount") else pyzx.tcount(as_graph(g))


def count_non_stabilisers(diagram: Diagram) -> int:
    return sum(stabiliser_parts(label, dim) is None for label, dim in labels_of(diagram))


def _others(diagram: Diagram) -> list[int]:
    clifford = (ZBox, Hadamard, Boundary, *LINEAR)
    return [v for v, x in diagram.vertices.items() if not isinstance(x.generator, clifford)]


def _burden(diagram: Diagram) -> tuple[int, int, int]:
    """What is not Clifford: vertices that are not green, their legs, and labels. No step here raises it."""
    others = _others(diagram)
    return len(others), sum(map(diagram.degree, others)), count_non_stabilisers(diagram)


def simplify(diagram: Diagram, fusion: Depth, progress: bool | None) -> bool:
    diagram.check_legs(diagram.vertices)
    # Without a burden there is one pass, which is refused before it touches the diagram.
    saved = (
        composition.copy(diagram)
        if diagram.observer is None and (diagram.is_mixed or any(_burden(diagram)))
        else None
    )
    try:
        passes = partial(_run_passes, fusion=fusion, progress=progress)
        changed = reduce_regions(diagram, passes, fusion == "all") if diagram.is_mixed else passes(diagram)
        return separate_if(changed, diagram)
    except TooLargeError:
        if saved is not None:
            diagram.become(saved)
        raise


def _run_passes(diagram: Diagram, fusion: Depth, progress: bool | None) -> bool:
    """It ends because it goes round again only if the burden has fallen."""
    changed = _open_matrices(diagram)
    changed |= fusion == "all" and _basic_if_it_helps(diagram, progress)
    burden, tried = _burden(diagram), None
    while True:
        changed |= graph_like.fuse_boxes(diagram)
        changed |= _eliminate(diagram, fusion, progress)
        changed |= graph_like.tidy(diagram)
        if fusion == "all" and any(burden):
            # A piece that was too large to fold is not planned again.
            if tried != (tried := (len(diagram.vertices), len(diagram.wires), _burden(diagram))):
                changed |= exhaust_rule(rules.closed_piece, diagram)
            changed |= _basic_if_it_helps(diagram, progress)
        if not any(burden) or burden == (burden := _burden(diagram)):
            return changed


def _open_matrices(diagram: Diagram) -> bool:
    return sum(try_rule(rules.matrix_gates, diagram, (v,), {}) for v in matrices_in(diagram)) > 0


def _basic_if_it_helps(diagram: Diagram, progress: bool | None) -> bool:
    """`basic_simp` undoes the graph-like form, so it is first tried on a copy."""
    if not (_others(diagram) or graph_like.has_boxes(diagram)):
        return False
    trial = composition.copy(diagram)
    helps = exhaust(trial, BASIC, progress) and _burden(trial) < _burden(diagram)
    # A product of matrices may be basic gates where its factors were not.
    return helps and exhaust(diagram, BASIC, progress) | _open_matrices(diagram)


def _eliminate(diagram: Diagram, fusion: Depth, progress: bool | None) -> bool:
    with long_run() as pause, progress_bar("Reducing", progress) as show:

        def report(done: int, total: int) -> None:
            pause()
            show(done, total)

        def make_moves(form: QuadraticForm) -> None:
            sum_out(form) if fusion == "interior" else reduce(form, fusion, report)

        reading = Reading(diagram)
        make_moves(reading.form)
        if reading.is_graph_like and not reading.form.moves:
            return False
        if diagram.observer is None:
            reading.write()
            return True
        graph_like.convert_by_rules(diagram)
        reading = Reading(diagram)
        make_moves(reading.form)
        # The same moves again, as rules. Each checks its own conditions.
        for done, (name, variables, numbers) in enumerate(reading.form.moves):
            report(done, len(reading.form.moves))
            match = tuple(v for x in variables if x != ONE and isinstance(v := reading.origins[x], int))
            options = {"weights": numbers} if name == rules.change_of_variable.name else {}
            if not try_rule(rules.CLIFFORD[name], diagram, match, options):
                break
        return True
