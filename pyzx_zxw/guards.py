"""Keeps PyZX's qubit-only routines away from ZXW diagrams, without patching PyZX.

PyZX reaches a graph only through the graph's own methods, so those methods look at who is calling.
"""

import functools
import re
import sys
from collections.abc import Callable
from types import FrameType, ModuleType
from typing import NoReturn, ParamSpec, TypeVar

import pyzx

from .errors import QubitOnlyError

P = ParamSpec("P")
R = TypeVar("R")

DRAWING = "pyzx.drawing"
# These modules act for whichever other part of PyZX called them.
_HELPERS = ("pyzx.utils", "pyzx.graph.base")
# These modules assume nothing about the dimension.
NEUTRAL = (DRAWING, "pyzx.graph.base", "pyzx.rewrite")

_NEAREST_BY_MODULE = {
    "drawing": "zxw.draw(c), or pyzx.draw on a graph such as c.to_graph()",
    "simplify": "zxw.full_reduce(g)",
    "optimize": "zxw.optimize(c)",
    "hsimplify": "zxw.basic_simp(g)",
    "ft_simplify": "zxw.basic_simp(g)",
    "rewrite": "the rules in zxw.rules",
    "rewrite_rules": "the rules in zxw.rules",
    "tensor": "zxw.tensorfy(g)",
    "rank_width": "zxw.tensorfy(g)",
    "simulation": "zxw.amplitude(g, ...)",
    "simulate": "zxw.amplitude(g, ...)",
}
_SAME_NAME = """basic_simp clifford_simp full_reduce to_graph_like is_graph_like lcomp_simp pivot_simp
    pivot_boundary_simp pivot_gadget_simp gadget_simp extract_circuit tcount spider_simp fuse_simp
    id_simp hopf_simp remove_self_loop_simp tensorfy to_quimb_tensor to_gh reduce_scalar"""
# Our counterparts of PyZX's names, each with the names that it stands for.
_NAMES_BY_COUNTERPART = {f"zxw.{name}(g)": name for name in _SAME_NAME.split()} | {
    "zxw.simplify.interior_clifford_simp(g)": "interior_clifford_simp",
    "zxw.teleport_reduce(g), or zxw.full_reduce(g)": "teleport_reduce Simplifier",
    "zxw.basic_optimization(c)": "basic_optimization",
    "zxw.full_optimize(c)": "full_optimize phase_block_optimize todd anneal GeneticOptimizer local_search",
    "zxw.extract_circuit": "extract extract_simple extract_clifford_normal_form graph_to_swaps "
    "lookahead_extract lookahead_extract_base lookahead_fast lookahead_full",
    "zxw.clifford_simp": "to_clifford_normal_form_graph phase_free_simp",
    "zxw.Derivation, whose steps name each rewrite": "Stats",
    "zxw.compare_tensors(f, g), or zxw.equal(f, g)": "compare_tensors",
    "zxw.tensorfy(g) and compare the arrays": "find_scalar_correction",
    "zxw.tensorfy(g >> g.adjoint())": "is_unitary",
    "zxw.amplitude(g, ...)": "simulate simulation",
    "zxw.to_quimb_tensor": "quimb",
    "zxw.Circuit": "Circuit",
    _NEAREST_BY_MODULE["drawing"]: "draw",
    "zxw.draw(g)": "draw_matplotlib draw_d3 draw_3d graphs_to_gif to_emoji",
    "zxw.layout(g)": "arrange_scalar_diagram",
    "zxw.pretty(g)": "print_matrix matrix_to_latex",
    "zxw.new_var": "symbolic",
    "zxw.Graph": "graph",
    "zxw.Gate, or c.add_gate with a gate's name": "gates Gate",
    "zxw.Rule and zxw.rules": "rewrite rewrite_rules",
    "zxw.VertexType and zxw.EdgeType": "utils",
    "zxw.Circuit(n, dim)": "id",
    "zxw.qasm(s).to_graph()": "sqasm",
    "zxw.Circuit.load(path)": "from_qasm_file from_qc_file from_qsim_file from_quipper_file",
    "zxw.Circuit.from_qasm(text), which reads every format": "from_qc from_quipper",
    "zxw.generate.CNOT_HAD_PHASE_circuit with p_had=0 and p_t=0": "cnots",
    "zxw.generate.cliffordT": "cliffordTmeas",
    "zxw.Graph.to_json": "graph_to_json to_graphml",
    "zxw.Graph.to_dict": "graph_to_dict",
    "g.to_tikz()": "to_tikz tikz",
    "g.to_matrix()": "tensor_to_matrix",
    "g.adjoint()": "adjoint",
    "f >> g": "compose_tensors",
    "g.generator(v)": "ty",
    "g.free_vars()": "variable_types",
    "g.num_edges()": "nedges",
    "g.scalar": "ONE TWO TWO_INV SQRT_TWO SQRT_TWO_INV",
    "c.qudits": "qubits",
    "c.to_qasm(version=2)": "to_qc to_quipper",
    "c.to_graph()": "vertices phases types is_hybrid",
    "apply_state on c.to_graph()": "initialize_qubits",
    "apply_effect on c.to_graph()": "postselect_qubits",
}
# PyZX has several functions for each rule: `fuse`, `check_fuse`, `unsafe_fuse`, and so on.
_AFFIXES = re.compile(
    r"^(check|unsafe|safe_apply|apply|simp|match|is)_|(_for)?_(simp|apply|rule|rewrite|match)$"
)
_RULES = {
    "zxw.fuse_simp": "fuse",
    "zxw.id_simp": "remove_id",
    "zxw.hopf_simp": "hopf",
    "zxw.remove_self_loop_simp": "self_loop self_loops remove_self_loop",
    "zxw.lcomp_simp": "lcomp",
    "zxw.pivot_simp": "pivot",
    "zxw.pivot_boundary_simp": "pivot_boundary",
    "zxw.pivot_gadget_simp": "pivot_gadget",
    "zxw.gadget_simp": "merge_phase_gadget merge_phase_gadgets",
    "zxw.rules.B2 or zxw.rules.B3": "bialg bialgebra bialgebra_reduce",
    "zxw.rules.B2.reverse": "bialg_op bialgebra_op",
    "zxw.rules.BZW": "zw_bialgebra zw_bialgebra_op wrules_bzw bialgebra_zw_forward bialgebra_zw_reverse "
    "bialgebra_zw_forward_restricted bialgebra_zw_reverse_auto",
    "zxw.rules.basis_copy, or zxw.basic_simp(g)": "copy",
    "zxw.rules.HZ": "color_change color_change_diagram to_rg",
    "zxw.rules.S2.reverse": "add_identity add_Z_identity edge",
    "zxw.rules.K1 and zxw.rules.K2": "pauli push_pauli pauli_push pi_commute",
    "zxw.rules.HD": "euler euler_expansion hadamard_edge",
    "zxw.ZBox, of which every zxw.ZSpider is one": "z_to_z_box",
}
_COUNTERPARTS = {
    name: ours for ours, names in (_NAMES_BY_COUNTERPART | _RULES).items() for name in names.split()
}
_COUNTERPARTS |= dict.fromkeys(
    ("compose", "tensor", "merge", "__add__", "__iadd__", "__mul__", "__matmul__"),
    "zxw.from_pyzx on PyZX's operand first",
)


def qubit_only(what: str, remedy: str | None = None) -> QubitOnlyError:
    """The error for a use of `what`. If a PyZX routine is running, it names that routine instead."""
    frame = _outermost_pyzx_frame()
    if frame is not None:
        name = _routine_name(frame)
        family = _module(frame).split(".")[1]
        what, remedy = f"PyZX's {name}", _COUNTERPARTS.get(name, _NEAREST_BY_MODULE.get(family))
    advice = f"Use {remedy}" if remedy else "It has no qudit counterpart"
    return QubitOnlyError(
        f"{what} is for PyZX's qubit graphs and circuits only. {advice}; at d = 2, zxw.to_pyzx makes "
        "a copy that PyZX accepts."
    )


class _QubitOnlyAttributeError(QubitOnlyError, AttributeError):
    """`hasattr` and `inspect.getmembers` pass over only an `AttributeError`."""


def qubit_only_attribute(what: str, remedy: str | None = None) -> QubitOnlyError:
    """`qubit_only`, for reading an attribute. PyZX itself gets the plain error, which it cannot pass over."""
    frame: FrameType | None = sys._getframe(1)
    while frame is not None and _module(frame).partition(".")[0] == __package__:
        frame = frame.f_back
    error = qubit_only(what, remedy)
    return error if _pyzx_caller(frame) else _QubitOnlyAttributeError(*error.args)


def missing_attribute(owner: str, name: str, *theirs: object) -> Exception:
    """The `AttributeError` for a name that `owner` lacks. If one of `theirs` has it, it says what to use."""
    if name == "terms":  # PyZX's polynomials ask whatever they are multiplied by for these.
        return AttributeError(
            f"{owner} has no attribute 'terms'. For t * g, make t with zxw.new_var, or write g * t."
        )
    if name.startswith("_") or not any(hasattr(x, name) for x in theirs):
        return AttributeError(f"{owner} has no attribute {name!r}")
    remedy = _COUNTERPARTS.get(name) or _COUNTERPARTS.get(_AFFIXES.sub("", name))
    return qubit_only_attribute(f"{owner} has no attribute {name!r}. PyZX's {name}", remedy)


def name_counterparts_in(ours: ModuleType, theirs: ModuleType) -> None:
    """Make a module of ours raise `missing_attribute`."""

    def missing(name: str) -> NoReturn:
        raise missing_attribute(ours.__name__, name, theirs)

    vars(ours)["__getattr__"] = missing


def closed_to_pyzx(*allowed: str) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Make a method raise when PyZX calls it from any module but those `allowed`."""

    def decorate(method: Callable[P, R]) -> Callable[P, R]:
        @functools.wraps(method)
        def guarded(*args: P.args, **kwargs: P.kwargs) -> R:
            caller = _pyzx_caller(sys._getframe(1))
            if caller is not None and caller not in allowed:
                raise qubit_only(method.__name__)
            return method(*args, **kwargs)

        return guarded

    return decorate


def called_by_drawing() -> bool:
    """Whether the caller of this function was itself called by PyZX's drawing code."""
    return _pyzx_caller(sys._getframe(2)) == DRAWING


def _module(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


def _pyzx_caller(frame: FrameType | None) -> str | None:
    """The PyZX module on whose behalf this frame runs, if any."""
    caller = None
    while frame is not None and (module := _module(frame)).startswith("pyzx."):
        caller = module
        if caller not in _HELPERS:
            break
        frame = frame.f_back
    return caller


def _outermost_pyzx_frame() -> FrameType | None:
    found = None
    frame: FrameType | None = sys._getframe(1)
    while frame is not None:
        if _module(frame).startswith("pyzx."):
            found = frame
        frame = frame.f_back
    return found


def _routine_name(frame: FrameType) -> str:
    if _module(frame) == "pyzx.rewrite":  # A rule is an object: find the name it is known by.
        rule = frame.f_locals.get("self")
        for module in (pyzx.simplify, pyzx.hsimplify):
            for name, value in vars(module).items():
                if value is rule:
                    return name
        return "rewrite rule"
    return frame.f_code.co_name
