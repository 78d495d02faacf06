"""The simplifiers, under PyZX's names. They work in place, on our graphs and on plain PyZX graphs."""

from .. import rules
from ..rules.rule import AnyGraph, PairRule, VertexRule, either, rewrite_graph
from ..rules.worklist import exhaust

_FUSION = (rules.green_fusion, rules.pink_fusion, rules.w_fusion)
_LOOPS = (rules.loop_removal, rules.hadamard_loop)
_PARALLEL = (rules.hopf, rules.multiplier_sum, rules.hadamard_sum)
_BASIC = (*_FUSION, *_LOOPS, rules.identity_removal, rules.legless_removal, rules.box_merge, *_PARALLEL)

fuse_simp = PairRule("fuse_simp", *either(*_FUSION))
hopf_simp = PairRule("hopf_simp", *either(*_PARALLEL))
remove_self_loop_simp = VertexRule("remove_self_loop_simp", *either(*_LOOPS))
id_simp = rules.identity_removal


def spider_simp(g: AnyGraph) -> bool:
    """Fuse green vertices, pink spiders and W nodes, and remove loops. Returns whether anything changed."""
    return rewrite_graph(g, lambda diagram: exhaust(diagram, (*_FUSION, *_LOOPS)))


def basic_simp(g: AnyGraph) -> bool:
    """Run every rule in `zxw.rules` until none matches. Returns whether anything changed."""
    return rewrite_graph(g, lambda diagram: exhaust(diagram, _BASIC))
