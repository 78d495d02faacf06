"""The qudit ZXW-calculus for PyZX.

The names in `__all__`, here and in `rules`, `simplify`, `generate` and `mixed`, are the public API. The other
modules are private.
"""

import sys

import pyzx as _pyzx
from pyzx.utils import EdgeType, VertexType

from . import generate, mixed, rules, simplify
from .algebra.exact import Exact, Polar, omega, sqrt
from .algebra.expressions import Expression
from .algebra.scalar import Scalar
from .api.calculus import Calculus
from .api.circuit import Circuit
from .api.compiling import compile
from .api.completeness import equal, from_matrix, normal_form, normalise, prove_equal
from .api.constructions import (
    average,
    controlled,
    derivative,
    evolution,
    hamiltonian,
    linear_combination,
    new_var,
)
from .api.conversion import from_pyzx, to_pyzx
from .api.derivation import Derivation, define_rule
from .api.drawing import draw, layout, pretty
from .api.evaluation import amplitude, contraction_cost, expectation, tensorfy, to_quimb_tensor
from .api.experiments import Stabiliser, density_matrix, probabilities, sample, stabilisers
from .api.formulas import to_sympy
from .api.graph import Graph
from .api.lifting import embed, generalise
from .api.pipeline import basic_optimization, extract_circuit, full_optimize, optimize
from .api.pyzx_names import compare_tensors, qasm
from .api.synthesis import synthesise
from .circuit.gates import Gate
from .compiling.function import Compiled
from .diagram.generators import (
    Boundary,
    Dualiser,
    Hadamard,
    MBox,
    Multiplier,
    Triangle,
    VBox,
    W,
    XSpider,
    ZBox,
    ZSpider,
)
from .diagram.matrix import Matrix
from .diagram.mixed import Splitter
from .drawing.picture import Picture
from .errors import (
    CircuitError,
    DerivationError,
    DiagramError,
    DimensionError,
    ExtractionError,
    FormatError,
    NotEqualError,
    PrecisionWarning,
    QubitOnlyError,
    TooLargeError,
    UnboundError,
    ZXWError,
)
from .formats.tikz.styles import tikz_styles
from .guards import name_counterparts_in
from .proofs.steps import Step
from .rewriting.rule import Rule
from .simplify import (
    basic_simp,
    clifford_simp,
    full_reduce,
    fuse_simp,
    gadget_simp,
    hopf_simp,
    id_simp,
    is_graph_like,
    lcomp_simp,
    pivot_boundary_simp,
    pivot_gadget_simp,
    pivot_simp,
    reduce_scalar,
    remove_self_loop_simp,
    spider_simp,
    tcount,
    teleport_reduce,
    to_gh,
    to_graph_like,
)
from .simplify.unfolding import to_generators

__version__ = "0.4.0"

__all__ = [
    "Boundary",
    "Calculus",
    "Circuit",
    "CircuitError",
    "Compiled",
    "Derivation",
    "DerivationError",
    "DiagramError",
    "DimensionError",
    "Dualiser",
    "EdgeType",
    "Exact",
    "Expression",
    "ExtractionError",
    "FormatError",
    "Gate",
    "Graph",
    "Hadamard",
    "MBox",
    "Matrix",
    "Multiplier",
    "NotEqualError",
    "Picture",
    "Polar",
    "PrecisionWarning",
    "QubitOnlyError",
    "Rule",
    "Scalar",
    "Splitter",
    "Stabiliser",
    "Step",
    "TooLargeError",
    "Triangle",
    "UnboundError",
    "VBox",
    "VertexType",
    "W",
    "XSpider",
    "ZBox",
    "ZSpider",
    "ZXWError",
    "amplitude",
    "average",
    "basic_optimization",
    "basic_simp",
    "clifford_simp",
    "compare_tensors",
    "compile",
    "contraction_cost",
    "controlled",
    "define_rule",
    "density_matrix",
    "derivative",
    "draw",
    "embed",
    "equal",
    "evolution",
    "expectation",
    "extract_circuit",
    "from_matrix",
    "from_pyzx",
    "full_optimize",
    "full_reduce",
    "fuse_simp",
    "gadget_simp",
    "generalise",
    "generate",
    "hamiltonian",
    "hopf_simp",
    "id_simp",
    "is_graph_like",
    "layout",
    "lcomp_simp",
    "linear_combination",
    "mixed",
    "new_var",
    "normal_form",
    "normalise",
    "omega",
    "optimize",
    "pivot_boundary_simp",
    "pivot_gadget_simp",
    "pivot_simp",
    "pretty",
    "probabilities",
    "prove_equal",
    "qasm",
    "reduce_scalar",
    "remove_self_loop_simp",
    "rules",
    "sample",
    "simplify",
    "spider_simp",
    "sqrt",
    "stabilisers",
    "synthesise",
    "tcount",
    "teleport_reduce",
    "tensorfy",
    "tikz_styles",
    "to_generators",
    "to_gh",
    "to_graph_like",
    "to_pyzx",
    "to_quimb_tensor",
    "to_sympy",
]

# These have the names of modules of PyZX, so its users will look in them, the private ones too.
for _name in "circuit", "drawing", "generate", "simplify", "tensor":
    name_counterparts_in(sys.modules[f"{__name__}.{_name}"], getattr(_pyzx, _name))
name_counterparts_in(sys.modules[__name__], _pyzx)
