"""The simplifiers, under the names that they have in `pyzx.simplify`. The modules in here are private."""

from .reduction import (
    clifford_simp,
    full_reduce,
    gadget_simp,
    interior_clifford_simp,
    is_graph_like,
    lcomp_simp,
    pivot_boundary_simp,
    pivot_gadget_simp,
    pivot_simp,
    reduce_scalar,
    tcount,
    to_gh,
    to_graph_like,
)
from .strategies import basic_simp, fuse_simp, hopf_simp, id_simp, remove_self_loop_simp, spider_simp
from .teleporting import teleport_reduce

__all__ = [
    "basic_simp",
    "clifford_simp",
    "full_reduce",
    "fuse_simp",
    "gadget_simp",
    "hopf_simp",
    "id_simp",
    "interior_clifford_simp",
    "is_graph_like",
    "lcomp_simp",
    "pivot_boundary_simp",
    "pivot_gadget_simp",
    "pivot_simp",
    "reduce_scalar",
    "remove_self_loop_simp",
    "spider_simp",
    "tcount",
    "teleport_reduce",
    "to_gh",
    "to_graph_like",
]
