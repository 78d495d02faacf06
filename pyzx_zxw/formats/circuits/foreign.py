"""Other packages' errors, given as ours."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import FormatError, ZXWError


@contextmanager
def errors_of(package: str, kind: type[ZXWError] = FormatError, remedy: str = "") -> Iterator[None]:
    """Around calls of another package, which may raise anything, even a bare `AssertionError`."""
    try:
        yield
    except (ZXWError, MemoryError, Warning):
        raise
    except Exception as error:
        detail = f"{type(error).__name__}: {error!s:.200}".rstrip(": .")
        raise kind(f"{package} fails on it with {detail}. {remedy}".rstrip()) from error
