"""Optional packages."""

import importlib
from typing import Any

from .errors import ZXWError


class _MissingError(ZXWError, ImportError):
    pass


def imported(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise _MissingError(
            f'This needs {module}. Install the extra pyzx_zxw[{extra}]: in a clone, pip install ".[{extra}]".'
        ) from error
