"""Which evaluator a user's keywords ask for: ours, the exact one, quimb, or quimb with compression."""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from ..diagram.wiring import Diagram
from ..errors import ZXWError
from .compressed import approximate
from .evaluate import evaluate
from .exact import exact_tensor
from .expectations import Options
from .quimb_steps import Quimb, check_backend


class Method(NamedTuple):
    strategy: str
    backend: str | None = None
    max_bond: int | None = None
    exact: bool = False

    def applied_to(self, options: Options) -> Options:
        """With quimb in the executor's place, if it is asked for. It refuses what does not go together."""
        name = self.strategy
        if not isinstance(name, str) or not (name in ("auto", "quimb", "naive") or name.startswith("rw-")):
            raise ZXWError(f'strategy must be "auto", "quimb" or one of PyZX\'s, not {name!r:.60}.')
        if name != "quimb" and self.backend is None and self.max_bond is None:
            return options
        if self.exact:
            raise ZXWError(
                "quimb works in floats. With exact=True, leave out strategy, backend and max_bond."
            )
        if self.max_bond is not None and (options.executor is not None or options.optimize != "auto"):
            raise ZXWError(
                "max_bond finds its own order and takes no slices. Leave out optimize and executor."
            )
        check_backend(backend := "numpy" if self.backend is None else self.backend)
        return options._replace(executor=Quimb(backend, options.executor))


def tensor_by(
    diagram: Diagram, method: Method, options: Options, preserve_scalar: bool = True
) -> NDArray[Any]:
    options = method.applied_to(options)
    if method.max_bond is not None:
        backend = options.executor.backend
        return approximate(
            diagram, method.max_bond, backend, options.max_memory, options.progress, preserve_scalar
        )
    return exact_tensor(diagram, *options) if method.exact else evaluate(diagram, *options, preserve_scalar)
