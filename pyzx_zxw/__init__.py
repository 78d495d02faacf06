"""The qudit ZXW-calculus for PyZX.

The names in `__all__`, here and in `pyzx_zxw.rules`, are the public API. The other modules are private.
"""

from . import rules
from .algebra.numbers import Polar
from .algebra.scalar import Scalar
from .api.calculus import Calculus
from .api.circuit import Circuit
from .api.conversion import from_pyzx, to_pyzx
from .api.evaluation import amplitude, tensorfy, to_quimb_tensor
from .api.graph import Graph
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
from .errors import (
    CircuitError,
    DiagramError,
    DimensionError,
    FormatError,
    QubitOnlyError,
    TooLargeError,
    ZXWError,
)
from .simplify.strategies import basic_simp, fuse_simp, hopf_simp, id_simp, remove_self_loop_simp, spider_simp

__version__ = "0.1.0"

__all__ = [
    "Boundary",
    "Calculus",
    "Circuit",
    "CircuitError",
    "DiagramError",
    "DimensionError",
    "Dualiser",
    "FormatError",
    "Gate",
    "Graph",
    "Hadamard",
    "MBox",
    "Multiplier",
    "Polar",
    "QubitOnlyError",
    "Scalar",
    "TooLargeError",
    "Triangle",
    "VBox",
    "W",
    "XSpider",
    "ZBox",
    "ZSpider",
    "ZXWError",
    "amplitude",
    "basic_simp",
    "from_pyzx",
    "fuse_simp",
    "hopf_simp",
    "id_simp",
    "remove_self_loop_simp",
    "rules",
    "spider_simp",
    "tensorfy",
    "to_pyzx",
    "to_quimb_tensor",
]
