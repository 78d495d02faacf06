"""The simplifiers that are lists of rules. They work in place, on our graphs and on plain PyZX graphs."""

from .. import rules
from ..diagram.arranging import separate_if
from ..diagram.wiring import Diagram
from ..rewriting.direct import either
from ..rewriting.graphs import AnyGraph, rewrite_graph
from ..rewriting.holding import VertexFilter
from ..rewriting.rule import exhaust_rule
from ..rewriting.worklist import exhaust
from .untangling import Untangling

_FUSION = (rules.green_fusion, rules.pink_fusion, rules.w_fusion)
_LOOPS = (rules.loop_removal, rules.hadamard_loop)
_PARALLEL = (rules.hopf, rules.multiplier_sum, rules.hadamard_sum)
_REMOVALS = (rules.identity_removal, rules.legless_removal, rules.box_merge, rules.triangle_inverse)
_STATES = (
    rules.Zer,
    rules.empty_w,
    rules.w_unit,
    rules.AD,
    rules.basis_copy,
    rules.basis_push,
    rules.fourier_push,
)
# Why these end. Call a spider with at most one leg a state. No rule adds a wire, and each lowers the first of
# these counts that it changes: the vertices that are not states; all vertices plus wires; the green vertices.
BASIC = (*_FUSION, *_LOOPS, *_REMOVALS, *_PARALLEL, *_STATES, rules.matrix_product)
# Each removes a splitter, which no rule here adds, or else a loop or a vertex that is no state.
_MIXED_FUSION = (rules.mixed_S1, rules.mixed_loop)
_MIXED = (
    *_MIXED_FUSION,
    rules.mixed_K0,
    rules.mixed_cancel,
    rules.mixed_push,
    rules.mixed_share,
    rules.mixed_discard,
)

fuse_simp = either("fuse_simp", *_FUSION)
hopf_simp = either("hopf_simp", *_PARALLEL)
remove_self_loop_simp = either("remove_self_loop_simp", *_LOOPS)
id_simp = rules.identity_removal


def spider_simp(g: AnyGraph, matchf: VertexFilter | None = None) -> bool:
    """Fuse neighbouring green vertices, pink spiders and W nodes, and remove loops.

    It returns whether anything changed.

    Args:
        g: A graph, ours or PyZX's. It is changed in place.
        matchf: A function of a vertex id. The vertices that it rejects stay, with their labels.

    >>> import pyzx_zxw as zxw
    >>> q = zxw.Calculus(3)
    >>> g = q.z_box(1, 1, [2, 3]) >> q.z_box(1, 1, [5, 7])
    >>> zxw.spider_simp(g), g.generator(1)
    (True, ZBox([10, 21]))
    """
    return rewrite_graph(
        g,
        lambda diagram: exhaust(diagram, (*_FUSION, *_LOOPS, *_MIXED_FUSION * diagram.is_mixed)),
        matchf=matchf,
    )


def basic_simp(g: AnyGraph, matchf: VertexFilter | None = None, *, progress: bool | None = None) -> bool:
    """Tidy a diagram with the rules that only ever make it simpler.

    It fuses and cancels vertices, pushes states through, and folds closed pieces into the scalar.
    It returns whether anything changed.

    Args:
        g: A graph, ours or PyZX's. It is changed in place.
        matchf: A function of a vertex id. The vertices that it rejects stay, with their labels.
        progress: Whether to show a progress bar. By default it appears after two seconds.

    >>> import pyzx_zxw as zxw
    >>> q = zxw.Calculus(3)
    >>> g = q.hadamard() >> q.hadamard(-1)
    >>> zxw.basic_simp(g), g.num_vertices()
    (True, 2)
    """
    return rewrite_graph(g, lambda diagram: simplify_basically(diagram, progress), matchf=matchf)


def basic_pass(diagram: Diagram, progress: bool | None) -> bool:
    basic = (*BASIC, *_MIXED, Untangling(_PARALLEL)) if diagram.is_mixed else BASIC
    return exhaust(diagram, basic, progress) | exhaust_rule(rules.closed_piece, diagram)


def simplify_basically(diagram: Diagram, progress: bool | None) -> bool:
    return separate_if(basic_pass(diagram, progress), diagram)
