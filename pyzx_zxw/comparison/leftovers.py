"""What evaluating a diagram in floats leaves at its zeros, and a copy of its matrix then holds as entries."""

import numpy as np

from ..algebra import tolerances
from ..algebra.numbers import IntArray
from ..diagram.wiring import Diagram
from ..tensor.arrays import shifted
from ..tensor.estimates import Estimate
from ..tensor.limits import check_result
from ..tensor.rounded import Job, rounded
from ..tensor.spreading import Workers
from .entries import MARGIN


def without_leftovers(copy: Estimate, source: Estimate, diagram: Diagram, budget: int) -> Estimate:
    """`copy`, with 0 for each entry that is the very rounding which `diagram` gives where `source` has 0.

    Being small is not enough, so an entry that was meant is never taken for rounding.
    """
    check_result(diagram, budget)
    job = Job(diagram, "auto", Workers(None, budget), False)
    array, mantissa, exponent, *_ = rounded(job, tolerances.ACCURACY / 4)

    def places(x: Estimate) -> IntArray:
        if x.levels is None or not job.diagram.shape:
            return np.arange(len(x.values))
        return np.asarray(np.ravel_multi_index(tuple(x.levels), job.diagram.shape))

    left = array.flatten() * mantissa
    limit = tolerances.ROUNDING * abs(left).max()
    left[places(source)[abs(source.values) > MARGIN * source.errors]] = 0
    left = left[places(copy)]
    with np.errstate(over="ignore", invalid="ignore"):
        gaps = abs(shifted(copy.values, np.clip(copy.exponents - exponent, -3000, 3000)) - left)
    is_leftover = (gaps < tolerances.EQUAL * abs(left)) & (abs(left) < limit)
    return copy._replace(
        values=np.where(is_leftover, 0, copy.values), errors=np.where(is_leftover, 0, copy.errors)
    )
