"""Normal forms, equality and proofs."""

from collections.abc import Sequence
from typing import Any

from ..comparison.judge import FOR_EQUAL, judge
from ..comparison.verdict import Pair
from ..memory import within_limits
from ..proofs import proving, tabulating
from ..tensor.limits import memory_budget
from .conversion import Evaluable, diagram_of
from .derivation import Derivation
from .graph import Graph


@within_limits
def from_matrix(
    array: Any, dim: int | Sequence[int] | Sequence[Sequence[int]], sparse: bool | None = None
) -> Graph:
    """Turn any number, vector or matrix into a diagram, which is its normal form.

    Args:
        array: A number, a vector, or a matrix of outputs × inputs, whose sides fit the wires.
        dim: The dimension d of all wires, or a list with that of each wire of a vector or a square matrix.
            If the inputs and the outputs differ, it is a pair of lists, with the inputs first.
        sparse: Whether to leave out the boxes for entries that are 0. By default they are left out for
            SciPy's sparse arrays only.

    >>> from_matrix([[0, 1], [1, 0]], dim=2).to_matrix().real.tolist()
    [[0.0, 1.0], [1.0, 0.0]]
    >>> from_matrix([1, 0, 0, 0, 0, 1], dim=[2, 3]).output_dims
    (2, 3)
    """
    return Graph._of(tabulating.form_of_array(array, dim, sparse))


@within_limits
def normal_form(g: Evaluable, sparse: bool = False) -> Graph:
    """Make the paper's normal form of a diagram, which is the same for all diagrams with its tensor.

    The form has a box for each entry, and is built from the tensor. To reach it by rewriting, use
    `normalise`. If the inputs and outputs differ in dimension, a qubit chooses the box.

    Args:
        g: A graph or circuit, ours or PyZX's. It is not changed.
        sparse: Whether to leave out the boxes for entries that are 0.

    >>> import pyzx_zxw as zxw
    >>> h = zxw.Calculus(2).hadamard()
    >>> zxw.equal(zxw.normal_form(h), h)
    True
    """
    return Graph._of(tabulating.form_of_diagram(diagram_of(g), sparse))


@within_limits
def normalise(g: Evaluable, sparse: bool = False, *, progress: bool | None = None) -> Derivation:
    """Rewrite a diagram to its normal form, and return the steps as a `Derivation`.

    The steps are the lemmas of the paper's proof of completeness. The result is `normal_form(g, sparse)`.

    Args:
        g: A graph or circuit, ours or PyZX's. It is not changed.
        sparse: Whether to leave out the boxes for entries that are 0.
        progress: Whether to show a progress bar. By default it appears after two seconds.

    >>> import pyzx_zxw as zxw
    >>> zxw.normalise(zxw.Calculus(2).hadamard()).check()
    True
    """
    return Derivation._of(proving.to_normal_form(diagram_of(g), sparse, progress))


@within_limits
def equal(f: Evaluable, g: Evaluable, up_to_scalar: bool = False, *, max_memory: float | None = None) -> bool:
    """Decide whether two diagrams or circuits have the same tensor, scalar included.

    Exact labels are compared exactly, and floats to a tolerance. If it cannot decide, it raises
    `TooLargeError`. The inputs and outputs must agree in number and dimension, but the wires inside need not.

    Args:
        f: A graph or circuit, ours or PyZX's. It is not changed.
        g: The graph or circuit to compare it with.
        up_to_scalar: Whether they may differ by a factor that is not 0.
        max_memory: The limit in bytes. By default it is 80% of what is free.

    >>> import pyzx_zxw as zxw
    >>> q = zxw.Calculus(3)
    >>> zxw.equal(q.hadamard() >> q.hadamard(), q.dualiser())
    True
    >>> zxw.equal(q.swap(), 2 * q.swap()), zxw.equal(q.swap(), 2 * q.swap(), up_to_scalar=True)
    (False, True)
    """
    pair = Pair(diagram_of(f), diagram_of(g), memory_budget(max_memory), up_to_scalar)
    return judge(pair, FOR_EQUAL).is_equal


@within_limits
def prove_equal(f: Evaluable, g: Evaluable, *, progress: bool | None = None) -> Derivation:
    """Find a proof that two diagrams are equal, as a `Derivation` from the first to the second.

    If they differ, it raises `NotEqualError`, whose `inputs`, `outputs` and `values` show an entry at which
    they do.

    Args:
        f: The graph or circuit that the proof starts from. It is not changed.
        g: The graph or circuit that it ends at.
        progress: Whether to show a progress bar. By default it appears after two seconds.

    >>> import pyzx_zxw as zxw
    >>> q = zxw.Calculus(3)
    >>> zxw.prove_equal(q.hadamard() >> q.hadamard(), q.dualiser()).check()
    True
    """
    return Derivation._of(proving.between(diagram_of(f), diagram_of(g), memory_budget(None), progress))
