"""The errors this package raises."""

import sys
from typing import Any


class ZXWError(Exception):
    """The base of every error of this package."""


class DimensionError(ZXWError, ValueError):
    """A dimension, a label's length, a level or a number of wires does not fit."""


class DiagramError(ZXWError, ValueError):
    """A vertex, label, wire or boundary is not well formed."""


class UnboundError(DiagramError):
    """A number is needed where a label has a variable."""


class CircuitError(ZXWError, ValueError):
    """A gate or circuit is not well formed, or is not unitary."""


class QubitOnlyError(ZXWError, TypeError):
    """A PyZX routine that assumes qubits was given a ZXW diagram or circuit."""


class FormatError(ZXWError, ValueError):
    """A file cannot be read, or a diagram cannot be written in the format asked for."""


class NotEqualError(ZXWError, ValueError):
    """Two diagrams that should have the same tensor do not.

    From `prove_equal`, it has the levels of the `inputs` and `outputs` of an entry, and its two `values`.
    """

    inputs: tuple[int, ...] | None = None
    outputs: tuple[int, ...] | None = None
    values: tuple[Any, Any] | None = None


class DerivationError(ZXWError, ValueError):
    """A derivation does not hold, or cannot take a step. `step` is the one at fault, if any."""

    step: int | None = None


class ExtractionError(ZXWError, ValueError):
    """No circuit can be extracted from a diagram."""


class TooLargeError(ZXWError):
    """A result does not fit in memory, in a float or in a stated limit."""


class PrecisionWarning(RuntimeWarning):
    """A result in floats may have lost digits. Its `error` is estimated as a share of the largest entry."""

    error: float | None = None


def users_stack_level() -> int:
    """The `stacklevel` at which a warning of the caller's points to the user's own line."""
    frame, level = sys._getframe(1), 1
    while frame.f_back is not None and str(frame.f_globals.get("__name__")).startswith(f"{__package__}."):
        frame, level = frame.f_back, level + 1
    return level
