"""Tensors of graphs and circuits, ours or PyZX's."""

from collections.abc import Sequence
from typing import Any

import pyzx
from numpy.typing import NDArray

from ..algebra.exact import Exact
from ..circuit.gate_list import dims_of
from ..circuit.operations import Operation
from ..diagram import composition
from ..diagram.wiring import Diagram
from ..errors import DimensionError
from ..experiments.channels import check_not_doubled
from ..experiments.experiment import Experiment
from ..experiments.marginals import traced_expectation, traced_with
from ..memory import within_limits
from ..tensor.evaluate import Cost, cost
from ..tensor.exact import check_exact
from ..tensor.expectations import Options, expected, expected_exactly
from ..tensor.exporting import quimb_network
from ..tensor.grouping import sandwich
from ..tensor.methods import Method, tensor_by
from .blame import naming_gates
from .circuit import Circuit
from .conversion import Evaluable, diagram_of, from_pyzx, state_of


@within_limits
def tensorfy(
    g: Evaluable,
    optimize: Any = "auto",
    max_memory: float | None = None,
    executor: Any = None,
    progress: bool | None = None,
    *,
    preserve_scalar: bool = True,
    strategy: str = "auto",
    backend: str | None = None,
    max_bond: int | None = None,
    exact: bool = False,
) -> NDArray[Any]:
    """Evaluate a diagram or circuit to its tensor, scalar included.

    The array has an axis for each output, and then one for each input.

    Args:
        g: A graph or circuit, ours or PyZX's. It is not changed.
        optimize: How to choose the order of contraction. "auto" takes the cheapest of several orders, and
            anything else goes to cotengra.
        max_memory: The limit in bytes. By default it is 80% of what is free. The contraction is sliced to
            fit.
        executor: A `concurrent.futures` executor or a `dask.distributed.Client`, to run the slices.
        progress: Whether to show a progress bar. By default it appears after two seconds.
        preserve_scalar: If False, a tensor outside the range of floats is rescaled instead of refused.
        strategy: "quimb" contracts the simplified network with quimb. PyZX's names mean "auto".
        backend: The library whose arrays quimb works on: "numpy", "jax" or "torch". It implies quimb.
        max_bond: Approximate the tensor, with quimb's compression of bonds to this size. It always warns.
        exact: Whether to give `zxw.Exact` numbers, without rounding. Every label must then be exact.

    >>> import pyzx_zxw as zxw
    >>> zxw.tensorfy(zxw.Calculus(3).z_box(0, 1, [2, 5])).real.tolist()
    [1.0, 2.0, 5.0]
    """
    if isinstance(optimize, bool):  # PyZX's order: tensorfy(g, preserve_scalar, strategy).
        optimize, preserve_scalar = "auto", optimize
        if isinstance(max_memory, str):
            strategy, max_memory = max_memory, None
    options = Options(optimize, max_memory, executor, progress)
    with naming_gates(g, check_exact):
        return tensor_by(diagram_of(g), Method(strategy, backend, max_bond, exact), options, preserve_scalar)


@within_limits
def amplitude(
    g: Evaluable,
    outputs: str | Sequence[int] = (),
    inputs: str | Sequence[int] = (),
    *,
    optimize: Any = "auto",
    max_memory: float | None = None,
    executor: Any = None,
    progress: bool | None = None,
    strategy: str = "auto",
    backend: str | None = None,
    max_bond: int | None = None,
    exact: bool = False,
) -> complex | Exact:
    """Compute one entry of a diagram or circuit, ⟨outputs| g |inputs⟩, without the rest of the tensor.

    Args:
        g: A graph or circuit, ours or PyZX's. It is not changed.
        outputs: A level for every output, as a list or as a string of digits.
        inputs: A level for every input.
        optimize: How to choose the order of contraction, as for `tensorfy`.
        max_memory: The limit in bytes. By default it is 80% of what is free.
        executor: An executor or a Dask client to run the slices, as for `tensorfy`.
        progress: Whether to show a progress bar. By default it appears after two seconds.
        strategy: The method of evaluation, as for `tensorfy`.
        backend: The library whose arrays quimb works on: "numpy", "jax" or "torch".
        max_bond: Approximate the value, by compressing bonds to this size. It always warns.
        exact: Whether to give a `zxw.Exact` number, without rounding. Every label must then be exact.

    >>> import pyzx_zxw as zxw
    >>> zxw.amplitude(zxw.Calculus(3).z_box(1, 1, [2, 5]), outputs=[2], inputs=[2])
    (5+0j)
    """
    diagram = composition.copy(diagram_of(g))
    diagram.check()
    composition.plug(diagram, outputs, "out")
    composition.plug(diagram, inputs, "in")
    if diagram.outputs or diagram.inputs:
        raise DimensionError(
            f"{len(diagram.outputs)} outputs and {len(diagram.inputs)} inputs have no level. Give one for "
            "every wire, or use apply_state and to_tensor to leave wires open."
        )
    options = Options(optimize, max_memory, executor, progress)
    with naming_gates(g, check_exact):
        value = tensor_by(diagram, Method(strategy, backend, max_bond, exact), options).item()
    return Exact(value) if exact else complex(value)


@within_limits
def expectation(
    state: Evaluable,
    operator: Evaluable,
    *,
    optimize: Any = "auto",
    max_memory: float | None = None,
    executor: Any = None,
    progress: bool | None = None,
    strategy: str = "auto",
    backend: str | None = None,
    max_bond: int | None = None,
    exact: bool = False,
) -> complex | Exact:
    """Compute the expectation value ⟨state| operator |state⟩. It is not divided by the norm of the state.

    A sum of operators is evaluated term by term. For a circuit that measures or has noise, the value is
    Tr(ρ · operator), averaged over the outcomes.

    Args:
        state: A graph without inputs, or a circuit, which starts from |0…0⟩.
        operator: A graph or circuit on the wires of the state, such as one from `hamiltonian`.
        optimize: How to choose the order of contraction, as for `tensorfy`.
        max_memory: The limit in bytes. By default it is 80% of what is free.
        executor: An executor or a Dask client to run the slices, as for `tensorfy`.
        progress: Whether to show a progress bar. By default it appears after two seconds.
        strategy: The method of evaluation, as for `tensorfy`.
        backend: The library whose arrays quimb works on: "numpy", "jax" or "torch".
        max_bond: Approximate the value, by compressing bonds to this size. It always warns.
        exact: Whether to give a `zxw.Exact` number, without rounding. Every label must then be exact.

    >>> import pyzx_zxw as zxw
    >>> q = zxw.Calculus(3)
    >>> zxw.expectation(q.basis_state([2]), q.z_box(1, 1, [1, 5]))
    (5+0j)
    """
    ket, middle, experiment = state_and_operator(state, operator)
    if exact:
        for source, diagram, whose in (state, ket, " of the state"), (operator, middle, " of the operator"):
            with naming_gates(source, check_exact, whose):
                check_exact(diagram, whose)
    options = Options(optimize, max_memory, executor, progress)
    method = Method(strategy, backend, max_bond, exact)
    if max_bond is not None:
        closed = sandwich(ket, middle) if experiment is None else traced_with(experiment, middle)
        return complex(tensor_by(closed, method, options))
    if experiment is not None:
        with naming_gates(state, check_exact):
            return traced_expectation(experiment, ket, middle, exact, method.applied_to(options))
    return (expected_exactly if exact else expected)(ket, middle, method.applied_to(options))


def state_and_operator(state: Evaluable, operator: Evaluable) -> tuple[Diagram, Diagram, Experiment | None]:
    """Their diagrams, once they are known to fit each other.

    A circuit that is not unitary comes third, and the state is then the |0…0⟩ that it starts from.
    """
    experiment = None
    if isinstance(state, Circuit | pyzx.Circuit):
        state = from_pyzx(state, measurements=True)
        if any(isinstance(gate, Operation) for gate in state):
            experiment, state = Experiment.of(state), Circuit(state.qudits, dims_of(state))
    ket, middle = state_of(state), diagram_of(operator)
    middle.check()
    check_not_doubled(ket)
    if not len(ket.outputs) == len(middle.inputs) == len(middle.outputs):
        raise DimensionError(
            f"The state has {len(ket.outputs)} wires, but the operator has {len(middle.inputs)} inputs and "
            f"{len(middle.outputs)} outputs. Pad the operator with `@ q.identity(n)`."
        )
    for wire, dims in enumerate(zip(ket.output_dims, middle.input_dims, middle.output_dims, strict=True)):
        if len({*dims}) > 1:
            raise DimensionError(
                f"Wire {wire} of the state has d = {dims[0]}, but there the operator takes d = {dims[1]} and "
                f"gives d = {dims[2]}. Build both in the same dimension."
            )
    return ket, middle, experiment


@within_limits
def contraction_cost(g: Evaluable, optimize: Any = "auto", max_memory: float | None = None) -> Cost:
    """Find out what `tensorfy` would cost, without running it.

    The result has the `flops`, the peak bytes of `memory`, the number of `slices` and the `route` taken.

    Args:
        g: A graph or circuit, ours or PyZX's. It is not changed.
        optimize: How to choose the order of contraction, as for `tensorfy`.
        max_memory: A limit in bytes to slice the contraction for. Without it, nothing is sliced.

    >>> import pyzx_zxw as zxw
    >>> zxw.contraction_cost(zxw.generate.cliffordT(3, 20, dim=3, seed=1)).slices
    1
    """
    return cost(diagram_of(g), optimize, max_memory)


@within_limits
def to_quimb_tensor(g: Evaluable) -> Any:
    """Convert a diagram or circuit to a quimb `TensorNetwork`, to use quimb's own algorithms on it.

    The open indices are k0, k1, … for the outputs and b0, b1, … for the inputs. Green vertices become
    hyperindices, so name the open ones when you contract.

    Args:
        g: A graph or circuit, ours or PyZX's. It is not changed.

    >>> import pyzx_zxw as zxw
    >>> network = zxw.to_quimb_tensor(zxw.Calculus(3).hadamard())
    >>> network.contract(output_inds=["k0", "b0"]).shape
    (3, 3)
    """
    return quimb_network(diagram_of(g))
