"""An approximate tensor, by quimb's contraction with bonds that are cut down to a size."""

import math
import numbers
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ..algebra.numbers import ComplexArray
from ..diagram.wiring import Diagram
from ..errors import PrecisionWarning, TooLargeError, ZXWError, users_stack_level
from ..progress import progress_bar
from . import arrays
from .bonds import ordinary, spanning_path
from .evaluate import finished
from .exporting import plain_network
from .limits import ENTRY_BYTES, check_result, memory_budget, size_text
from .network import Network
from .quimb_steps import converter
from .reading import model_of
from .rounded import Rounded
from .running import Partial

# A decomposition holds about this many arrays of the largest size.
_COPIES = 6
# Relative to the largest, singular values below this are rounding, and must not be inverted.
_CUTOFF = 1e-14


def approximate(
    diagram: Diagram,
    max_bond: Any,
    backend: str,
    max_memory: Any,
    progress: bool | None,
    preserve_scalar: bool,
) -> ComplexArray:
    """It always warns. The error is estimated by a second run, with half the bond."""
    if isinstance(max_bond, bool) or not isinstance(max_bond, numbers.Integral) or max_bond < 1:
        raise ZXWError(f"max_bond must be a positive integer, such as 16, not {max_bond!r:.60}.")
    diagram.check()
    budget, bonds = memory_budget(max_memory), (int(max_bond), int(max_bond) // 2 or 2)
    check_result(diagram, budget)
    network = ordinary(plain_network(model_of(diagram, reads_forms=True), budget), budget)
    mantissa, exponent = network.scalar.frexp()
    with converter(backend) as convert, progress_bar("Compressing", progress) as report:
        first, second = _runs(network, bonds, convert, budget, report)
    error = _gap(first, second) + network.error
    result = finished(
        Rounded(first.array, mantissa, exponent + network.exponent + first.exponent, 0), preserve_scalar
    )
    warning = PrecisionWarning(
        f"This result is approximate, since max_bond={bonds[0]}. With max_bond={bonds[1]} it differs by "
        f"{error:.1g} of its largest entry, which is an estimate of the error and no bound. Raise max_bond "
        "until that settles."
    )
    warning.error = error
    warnings.warn(warning, stacklevel=users_stack_level())
    return result


def _gap(first: Partial, second: Partial) -> float:
    if not first.array.any() or second.exponent - first.exponent > 600:
        return math.inf if second.array.any() else 0
    other = arrays.shifted(second.array, max(second.exponent - first.exponent, -3000))
    return float(abs(first.array - other).max() / abs(first.array).max())


def _runs(
    network: Network,
    bonds: Sequence[int],
    convert: Callable[[ComplexArray], Any],
    budget: int,
    report: Callable[[int, int], None],
) -> Iterator[Partial]:
    import autoray
    import quimb.tensor

    outer, shape = [f"i{index}" for index in network.open], [network.sizes[index] for index in network.open]
    if network.scalar.is_zero or not all(x.dense().any() for x in network.factors):
        yield from (Partial(np.zeros(shape, complex), 0) for _ in bonds)
        return
    whole = quimb.tensor.TensorNetwork(
        quimb.tensor.Tensor(convert(x.dense()), [f"i{index}" for index in x.indices]) for x in network.factors
    )
    (widest, path), done = spanning_path(network, max(bonds)), 0
    if (needed := _COPIES * widest * ENTRY_BYTES) > budget:
        raise TooLargeError(
            f"Even with max_bond={bonds[0]} this diagram needs {size_text(needed)}, but {size_text(budget)} "
            "may be used. Compression helps only where each part has few neighbours. Lower max_bond, or "
            "simplify the diagram."
        )

    def tick(*_: object) -> None:
        nonlocal done
        report(done := done + 1, len(bonds) * len(path))

    for bond in bonds:
        part = whole.copy()
        try:
            with np.errstate(divide="ignore", invalid="ignore"):
                if path:
                    part.contract_compressed(
                        path,
                        output_inds=outer,
                        max_bond=bond,
                        cutoff=_CUTOFF,
                        compress_opts={"cutoff_mode": "rel"},
                        equalize_norms=1.0,
                        callback=tick,
                        inplace=True,
                    )
            (last,) = part.tensors
            array = np.array(autoray.to_numpy(last.transpose(*outer).data), complex)
            bits = float(part.exponent) * math.log2(10)
        except (np.linalg.LinAlgError, ZeroDivisionError):
            array, bits = np.zeros(shape, complex), math.nan
        if not (math.isfinite(bits) and np.isfinite(array).all()):
            raise ZXWError(
                f"With max_bond={bond} a tensor vanished on the way, so the result is 0 or the bond is too "
                "small to tell. Raise max_bond, or leave it out."
            )
        yield Partial(np.asarray(array * 2 ** (bits % 1)), math.floor(bits))
