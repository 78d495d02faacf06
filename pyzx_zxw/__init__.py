"""The qudit ZXW-calculus for PyZX.

The names in `__all__`, here and in `rules` and `generate`, are the public API. The other modules are private.
"""

from . import generate, rules
from .algebra.exact import Exact, Polar, omega, sqrt
from .algebra.scalar import Scalar
from .api.calculus import Calculus
from .api.circuit import Circuit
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
from .api.graph import Graph
from .api.lifting import embed, generalise
from .api.pipeline import extract_circuit, optimize, tcount
from .circuit.gates import Gate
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
from .proofs.steps import Step
from .rewriting.rule import Rule
from .simplify.reduction import (
    clifford_simp,
    full_reduce,
    gadget_simp,
    is_graph_like,
    lcomp_simp,
    pivot_boundary_simp,
    pivot_gadget_simp,
    pivot_simp,
    to_graph_like,
)
from .simplify.strategies import (
    basic_simp,
    fuse_simp,
    hopf_simp,
    id_simp,
    remove_self_loop_simp,
    spider_simp,
)
from .simplify.unfolding import to_generators

__version__ = "0.2.0"

__all__ = [
    "Boundary",
    "Calculus",
    "Circuit",
    "CircuitError",
    "Derivation",
    "DerivationError",
    "DiagramError",
    "DimensionError",
    "Dualiser",
    "Exact",
    "ExtractionError",
    "FormatError",
    "Gate",
    "Graph",
    "Hadamard",
    "MBox",
    "Multiplier",
    "NotEqualError",
    "Picture",
    "Polar",
    "PrecisionWarning",
    "QubitOnlyError",
    "Rule",
    "Scalar",
    "Step",
    "TooLargeError",
    "Triangle",
    "UnboundError",
    "VBox",
    "W",
    "XSpider",
    "ZBox",
    "ZSpider",
    "ZXWError",
    "amplitude",
    "average",
    "basic_simp",
    "clifford_simp",
    "contraction_cost",
    "controlled",
    "define_rule",
    "derivative",
    "draw",
    "embed",
    "equal",
    "evolution",
    "expectation",
    "extract_circuit",
    "from_matrix",
    "from_pyzx",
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
    "new_var",
    "normal_form",
    "normalise",
    "omega",
    "optimize",
    "pivot_boundary_simp",
    "pivot_gadget_simp",
    "pivot_simp",
    "pretty",
    "prove_equal",
    "remove_self_loop_simp",
    "rules",
    "spider_simp",
    "sqrt",
    "tcount",
    "tensorfy",
    "tikz_styles",
    "to_generators",
    "to_graph_like",
    "to_pyzx",
    "to_quimb_tensor",
]
