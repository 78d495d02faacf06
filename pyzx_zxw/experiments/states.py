"""Evaluating what will be divided by its norm, which rounding must not turn from 0 into a state."""

from ..algebra.numbers import ComplexArray
from ..algebra.tolerances import ACCURACY
from ..diagram import composition
from ..diagram.wiring import Diagram
from ..errors import DiagramError
from ..tensor import routes
from ..tensor.arrays import binary_exponent
from ..tensor.evaluate import finished
from ..tensor.expectations import Options
from ..tensor.limits import check_result
from ..tensor.rounded import Job, rounded
from ..tensor.spreading import Workers
from ..tensor.unitarity import circuit_scale

DEFAULTS = Options("auto", None, None, False)
# Binary exponents. Below the first a result may be the rounding of a 0, and at the second none passes for
# that.
_SMALL, _LARGE = -20, 100
# A circuit's entries have no digits left at 2 to this power of their typical size.
_LOST = -40


def zero_state() -> DiagramError:
    return DiagramError(
        "The diagram is 0, as far as its numbers can tell, so it is no state. Check the effects that it is "
        "plugged with."
    )


def up_to_a_factor(diagram: Diagram, options: Options = DEFAULTS) -> ComplexArray:
    """The tensor, with entries of about size 1. It raises if that is 0."""
    workers = Workers(options.executor, options.max_memory)
    check_result(diagram, workers.budget)
    found = rounded(job := Job(diagram, options.optimize, workers, options.progress), ACCURACY / 4)
    if not found.mantissa or not found.array.any():
        raise zero_state()
    size, model = found.exponent + binary_exponent(found.array), routes.model_for(diagram, options.optimize)
    if model.flow and (scale := circuit_scale(model.flow)):
        # A plugged circuit is evaluated without an estimate, since its rounding is that of a typical entry.
        if size < model.scalar.frexp()[1] + scale.typical + _LOST:
            raise zero_state()
    elif size < _SMALL:
        (larger := composition.copy(diagram)).scalar.add_scaled(1, _LARGE - size)
        found = rounded(job._replace(diagram=larger), ACCURACY / 4)
    if not found.error < 1 / 8 or not found.array.any():
        raise zero_state()
    return finished(found._replace(exponent=-binary_exponent(found.array)))
