"""Normal forms, equality and proofs."""

from typing import Any

from ..algebra.modular import as_dimension
from ..comparison.judge import FOR_EQUAL, judge
from ..comparison.verdict import Pair
from ..memory import within_limits
from ..proofs import proving, tabulating
from ..tensor.limits import memory_budget
from .conversion import Evaluable, diagram_of
from .derivation import Derivation
from .graph import Graph


@within_limits
def from_matrix(array: Any, dim: int, sparse: bool | None = None) -> Graph:
    """The normal form of a number, a vector, or a matrix of outputs × inputs.

    `sparse` leaves out the boxes that are 0. By default it does so for SciPy's sparse arrays.

    >>> from_matrix([[0, 1], [1, 0]], dim=2).to_matrix().real.tolist()
    [[0.0, 1.0], [1.0, 0.0]]
    """
    return Graph._of(tabulating.form_of_array(array, as_dimension(dim), sparse))


@within_limits
def normal_form(g: Evaluable, sparse: bool = False) -> Graph:
    """The paper's unique form, from the entries of g. `sparse` leaves out the boxes that are 0."""
    return Graph._of(tabulating.form_of_diagram(diagram_of(g), sparse))


@within_limits
def normalise(g: Evaluable, sparse: bool = False, *, progress: bool | None = None) -> Derivation:
    """A derivation from g to `normal_form(g, sparse)`, by the lemmas of the paper's completeness proof."""
    return Derivation._of(proving.to_normal_form(diagram_of(g), sparse, progress))


@within_limits
def equal(f: Evaluable, g: Evaluable, up_to_scalar: bool = False, *, max_memory: float | None = None) -> bool:
    """Whether the two have the same tensor, or with `up_to_scalar` the same but for a factor that is not 0.

    Exact labels are compared exactly, and floats to a tolerance. If it cannot decide, it raises
    `TooLargeError`.
    """
    pair = Pair(diagram_of(f), diagram_of(g), memory_budget(max_memory), up_to_scalar)
    return judge(pair, FOR_EQUAL).is_equal


@within_limits
def prove_equal(f: Evaluable, g: Evaluable, *, progress: bool | None = None) -> Derivation:
    """A derivation from f to g. If they differ, `NotEqualError` has the `inputs`, `outputs` and `values`."""
    return Derivation._of(proving.between(diagram_of(f), diagram_of(g), memory_budget(None), progress))
