"""Other packages: importing the optional ones, and giving their errors as ours."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import FormatError, ZXWError


class _MissingError(ZXWError, ImportError):
    pass


def imported(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise _MissingError(
            f'This needs {module}. Install the extra pyzx_zxw[{extra}]: in a clone, pip install ".[{extra}]".'
        ) from error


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
