"""Diagrams with variables as fast functions."""

from ..algebra import polynomials
from ..circuit.operations import Noise
from ..compiling.function import Compiled
from ..experiments.marginals import traced_with
from ..memory import within_limits
from .conversion import Evaluable, diagram_of
from .evaluation import state_and_operator


@within_limits
def compile(g: Evaluable, operator: Evaluable | None = None, *, max_memory: float | None = None) -> Compiled:
    """Turn a diagram with variables into a fast function, for sweeps, gradients and optimisers.

    The contraction is planned once, and what holds no variable is contracted at once. The function takes one
    point or a batch, and its `value_and_grad` gives a whole gradient.

    Args:
        g: A graph or circuit, whose tensor the function gives. It is not changed.
        operator: If given, g is a state, and the function gives ⟨g| operator |g⟩, as `zxw.expectation` does.
        max_memory: In bytes; by default 80% of what is free.

    >>> import pyzx_zxw as zxw
    >>> q, t = zxw.Calculus(3), zxw.new_var("t")
    >>> f = zxw.compile(q.z_box(0, 1, t * t), q.identity())
    >>> f({"t": 2})
    (17+0j)
    >>> f.value_and_grad([2])
    (17.0, array([32.]))
    """
    if operator is not None:
        ket, middle, experiment = state_and_operator(g, operator)
        if experiment is None:
            return Compiled(ket, middle, max_memory)
        chances = [
            polynomials.from_pyzx(x.p) for x in experiment.gates if isinstance(x, Noise) and x.p is not None
        ]
        return Compiled(traced_with(experiment, middle), None, max_memory, chances)
    diagram = diagram_of(g)
    diagram.check()
    return Compiled(diagram, None, max_memory)
