"""Write docs/api.md from the signatures and the first paragraphs of the docstrings."""

import inspect
from operator import attrgetter
from pathlib import Path

from pyzx.graph.base import BaseGraph

import pyzx_zxw as zxw

PAGE = Path(__file__).parent / "api.md"
PROBLEMS = "Error", "Warning"
# Each section has its page in the manual, and its names.
SECTIONS = {
    "Diagrams": (
        "diagrams",
        "Graph Calculus Scalar ZBox ZSpider XSpider W Hadamard Dualiser Multiplier Triangle VBox MBox "
        "Matrix "
        "Boundary",
    ),
    "Exact numbers": ("exact", "Exact Polar omega sqrt"),
    "Circuits": ("circuits", "Circuit Gate embed generalise"),
    "Synthesis": ("synthesis", "synthesise"),
    "Experiments": ("experiments", "sample probabilities density_matrix stabilisers Stabiliser"),
    "PyZX": ("pyzx", "from_pyzx to_pyzx simplify compare_tensors qasm VertexType EdgeType"),
    "Rewriting": (
        "rewriting",
        "Rule define_rule basic_simp spider_simp to_generators fuse_simp id_simp hopf_simp "
        "remove_self_loop_simp",
    ),
    "Derivations": ("derivations", "Derivation Step"),
    "Reduction": (
        "reduction",
        "to_graph_like is_graph_like clifford_simp full_reduce tcount lcomp_simp pivot_simp "
        "pivot_boundary_simp pivot_gadget_simp gadget_simp to_gh reduce_scalar "
        "simplify.interior_clifford_simp",
    ),
    "The pipeline": (
        "pipeline",
        "extract_circuit optimize full_optimize basic_optimization teleport_reduce "
        + " ".join(f"generate.{x}" for x in zxw.generate.__all__),
    ),
    "Completeness": ("completeness", "from_matrix normal_form normalise equal prove_equal"),
    "Sums": ("sums", "controlled linear_combination hamiltonian evolution"),
    "Variables": ("variables", "new_var Expression derivative average to_sympy"),
    "Compiling": ("compile", "compile Compiled"),
    "Evaluation": ("evaluation", "tensorfy amplitude expectation contraction_cost to_quimb_tensor"),
    "Pictures": ("pictures", "draw Picture layout pretty"),
    "TikZ": ("tikz", "tikz_styles"),
    "Errors": ("errors", " ".join(name for name in zxw.__all__ if name.endswith(PROBLEMS))),
}
WITH_METHODS = (
    zxw.Exact,
    zxw.Compiled,
    zxw.Expression,
    zxw.Graph,
    zxw.Calculus,
    zxw.Scalar,
    zxw.Circuit,
    zxw.Rule,
    zxw.Derivation,
    zxw.Picture,
)
# Users get these from other calls.
NOT_CALLED = zxw.Compiled, zxw.Rule, zxw.Step, zxw.Picture, zxw.Scalar, zxw.VertexType, zxw.EdgeType


def call(name, thing):
    if not callable(thing) or isinstance(thing, zxw.Rule) or thing in NOT_CALLED or name.endswith(PROBLEMS):
        return name
    parameters = [x.replace(annotation=x.empty) for x in inspect.signature(thing).parameters.values()]
    text = str(inspect.Signature([x for x in parameters if x.name != "self"]))
    return name + text.replace("<VertexType.BOUNDARY: 0>", "BOUNDARY").replace(
        "<EdgeType.SIMPLE: 1>", "SIMPLE"
    )


def row(name, thing):
    summary = " ".join((thing.__doc__ or "").split("\n\n")[0].split())
    # PyZX copies its docstrings onto the methods of its subclasses.
    inherited = getattr(BaseGraph, name.partition(".")[2], None)
    if inherited and thing.__doc__ == inherited.__doc__:
        summary = ""
    return f"| `{call(name, thing)}` | {summary.replace('|', chr(92) + '|')} |"


def methods(owner):
    """Those that are ours, but for PyZX's qubit routines, which only raise."""
    ours = [kind for kind in owner.__mro__ if kind.__module__.startswith("pyzx_zxw")]
    for name in dict.fromkeys(name for kind in reversed(ours) for name in vars(kind)):
        thing = getattr(owner, name)
        is_shown = isinstance(thing, property) or inspect.isroutine(thing)
        if is_shown and name[0] != "_" and "QubitOnlyError" not in (thing.__doc__ or ""):
            yield row(f"{owner.__name__}.{name}", thing)


def reference():
    lines = [
        "# API reference",
        "",
        "Every name is in `pyzx_zxw`. [The rules](rules.md) have a page of their own. A method without a "
        "description\ndoes what its name says, as in PyZX. `python docs/make_reference.py` writes this page.",
    ]
    for title, (page, names) in SECTIONS.items():
        lines += ["", f"## [{title}]({page}.md)", "", "| Name | What it is |", "|---|---|"]
        for name in names.split():
            thing = attrgetter(name)(zxw)
            lines += [row(name, thing), *(methods(thing) if thing in WITH_METHODS else ())]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
