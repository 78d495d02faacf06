"""The strategies that sum out stabiliser spiders."""

from functools import partial

from .. import rules
from ..algebra.stabilisers import stabiliser_parts
from ..diagram import composition
from ..diagram.arranging import separate_if
from ..diagram.generators import Boundary, Hadamard, ZBox, label_of
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from ..progress import progress_bar
from ..quadratic.elimination import Fusion, reduce
from ..quadratic.form import ONE
from ..quadratic.reading import LINEAR, Reading
from ..rewriting.rule import AnyGraph, exhaust_rule, read_graph, rewrite_graph, try_rule
from ..rewriting.worklist import exhaust, long_run
from . import graph_like
from .strategies import BASIC

lcomp_simp = rules.lcomp
pivot_simp = rules.pivot
pivot_boundary_simp = rules.pivot_boundary
pivot_gadget_simp = rules.pivot_gadget
gadget_simp = rules.gadget_fusion


def to_graph_like(g: AnyGraph) -> bool:
    """Leave green spiders and single Hadamards, with a spider of its own on each boundary.

    W nodes, triangles, V and M stay, with spiders on their legs. Returns whether anything changed.
    """
    return rewrite_graph(g, graph_like.make_graph_like, as_green=True)


def is_graph_like(g: AnyGraph, strict: bool = False) -> bool:
    """Whether `to_graph_like` would change nothing; unless `strict`, but for the spiders on boundaries."""
    return graph_like.check_graph_like(read_graph(g), strict)


def clifford_simp(g: AnyGraph, *, quiet: bool = True, progress: bool | None = None) -> bool:
    """Go to graph-like form, and sum out interior stabiliser spiders. Returns whether anything changed."""
    return rewrite_graph(
        g, partial(simplify, fusion="none", progress=progress if quiet else True), as_green=True
    )


def full_reduce(g: AnyGraph, *, quiet: bool = True, progress: bool | None = None) -> bool:
    """`clifford_simp`, with phase gadgets made and fused, and `basic_simp` wherever that removes something.

    Returns whether anything changed. A progress bar shows after two seconds, or as `progress` says.
    """
    return rewrite_graph(
        g, partial(simplify, fusion="all", progress=progress if quiet else True), as_green=True
    )


def count_non_stabilisers(diagram: Diagram) -> int:
    found = (x.generator for x in diagram.vertices.values())
    return sum(isinstance(x, ZBox) and stabiliser_parts(label_of(x), diagram.dim) is None for x in found)


def _others(diagram: Diagram) -> list[int]:
    clifford = (ZBox, Hadamard, Boundary, *LINEAR)
    return [v for v, x in diagram.vertices.items() if not isinstance(x.generator, clifford)]


def _burden(diagram: Diagram) -> tuple[int, int, int]:
    """What is not Clifford: vertices that are not green, their legs, and labels. No step here raises it."""
    others = _others(diagram)
    return len(others), sum(map(diagram.degree, others)), count_non_stabilisers(diagram)


def simplify(diagram: Diagram, fusion: Fusion, progress: bool | None) -> bool:
    diagram.check_legs(diagram.vertices)
    # Without a burden there is one pass, which is refused before it touches the diagram.
    saved = composition.copy(diagram) if diagram.observer is None and any(_burden(diagram)) else None
    try:
        return separate_if(_run_passes(diagram, fusion, progress), diagram)
    except TooLargeError:
        if saved is not None:
            vars(diagram).update(vars(saved))
        raise


def _run_passes(diagram: Diagram, fusion: Fusion, progress: bool | None) -> bool:
    """It ends because it goes round again only if the burden has fallen."""
    changed = fusion == "all" and _basic_if_it_helps(diagram, progress)
    burden = _burden(diagram)
    while True:
        changed |= graph_like.fuse_boxes(diagram)
        changed |= _eliminate(diagram, fusion, progress)
        changed |= graph_like.tidy(diagram)
        if fusion == "all" and any(burden):
            changed |= exhaust_rule(rules.closed_piece, diagram) | _basic_if_it_helps(diagram, progress)
        if not any(burden) or burden == (burden := _burden(diagram)):
            return changed


def _basic_if_it_helps(diagram: Diagram, progress: bool | None) -> bool:
    """`basic_simp` undoes the graph-like form, so it is first tried on a copy."""
    if not (_others(diagram) or graph_like.has_boxes(diagram)):
        return False
    trial = composition.copy(diagram)
    helps = exhaust(trial, BASIC, progress) and _burden(trial) < _burden(diagram)
    return helps and exhaust(diagram, BASIC, progress)


def _eliminate(diagram: Diagram, fusion: Fusion, progress: bool | None) -> bool:
    with long_run() as pause, progress_bar("Reducing", progress) as show:

        def report(done: int, total: int) -> None:
            pause()
            show(done, total)

        reading = Reading(diagram)
        reduce(reading.form, fusion, report)
        if reading.is_graph_like and not reading.form.moves:
            return False
        if diagram.observer is None:
            reading.write()
            return True
        graph_like.convert_by_rules(diagram)
        reading = Reading(diagram)
        reduce(reading.form, fusion)
        # The same moves again, as rules. Each checks its own conditions.
        for done, (name, variables, numbers) in enumerate(reading.form.moves):
            report(done, len(reading.form.moves))
            match = tuple(v for x in variables if x != ONE and isinstance(v := reading.origins[x], int))
            options = {"weights": numbers} if name == rules.change_of_variable.name else {}
            if not try_rule(rules.CLIFFORD[name], diagram, match, options):
                break
        return True
