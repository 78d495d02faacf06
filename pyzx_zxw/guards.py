"""Keeps PyZX's qubit-only routines away from ZXW diagrams, without patching PyZX.

PyZX reaches a graph only through the graph's own methods, so those methods look at who is calling.
"""

import functools
import sys
from collections.abc import Callable
from types import FrameType
from typing import ParamSpec, TypeVar

import pyzx

from .errors import QubitOnlyError

P = ParamSpec("P")
R = TypeVar("R")

DRAWING = "pyzx.drawing"
# These modules act for whichever other part of PyZX called them.
_HELPERS = ("pyzx.utils", "pyzx.graph.base")
# These modules assume nothing about the dimension.
NEUTRAL = (DRAWING, "pyzx.graph.base", "pyzx.rewrite")

_SAME_NAME = (
    "basic_simp",
    "clifford_simp",
    "full_reduce",
    "to_graph_like",
    "is_graph_like",
    "lcomp_simp",
    "pivot_simp",
    "pivot_boundary_simp",
    "pivot_gadget_simp",
    "gadget_simp",
    "extract_circuit",
    "tcount",
    "spider_simp",
    "fuse_simp",
    "id_simp",
    "hopf_simp",
    "remove_self_loop_simp",
    "tensorfy",
    "to_quimb_tensor",
)
_COUNTERPARTS = {name: f"zxw.{name}(g)" for name in _SAME_NAME} | {
    "compare_tensors": "zxw.equal(f, g)",
    "find_scalar_correction": "zxw.tensorfy(g) and compare the arrays",
    "is_unitary": "zxw.tensorfy(g >> g.adjoint())",
    "to_tikz": "g.to_tikz()",
    "graph_to_json": "zxw.Graph.to_json",
    "graph_to_dict": "zxw.Graph.to_dict",
}
_COUNTERPARTS |= dict.fromkeys(
    ("compose", "tensor", "merge", "__add__", "__iadd__", "__mul__", "__matmul__"),
    "zxw.from_pyzx on PyZX's operand first",
)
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
