"""The keyword arguments of rules. A name means the same kind of value in every rule."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

from ..algebra.labels import check_fits
from ..algebra.modular import as_integer
from ..diagram.generators import Generator, ZBox, label_of
from ..diagram.wires import Wire
from ..errors import DiagramError

Options: TypeAlias = dict[str, Any]


def option_names(function: Callable[..., Any]) -> tuple[str, ...]:
    """The parameters after the site."""
    return tuple(inspect.signature(function).parameters)[1:]


def checked(given: Mapping[str, Any], allowed: tuple[str, ...], rule: str, dim: int | None) -> Options:
    """The options in the few types that a derivation can keep. None stands for the default.

    Without a `dim`, it is left to the rule to see that labels fit.
    """
    options = {}
    for name, value in given.items():
        if name not in allowed:
            known = ", ".join(f"{option}=" for option in allowed) or "no keyword arguments"
            raise DiagramError(f"{rule} does not take {name!s:.40}=. It takes {known}.")
        if value is not None:
            parse: Callable[[Any, str], Any] = _PARSERS.get(name, _integer)
            options[name] = parsed = parse(value, f"{name}= of {rule}")
            if isinstance(parsed, ZBox) and dim:
                check_fits(label_of(parsed), dim, f"{name}= of {rule}")
    return options


def _integer(value: Any, what: str) -> int:
    return as_integer(value, what, DiagramError)


def _label(value: Any, what: str) -> ZBox:
    return value if isinstance(value, ZBox) else ZBox(value)


def _instance(kind: type, expected: str) -> Callable[[Any, str], Any]:
    def parse(value: Any, what: str) -> Any:
        if not isinstance(value, kind):
            raise DiagramError(f"{what} must be {expected}, not {value!r:.60}.")
        return value

    return parse


def _list_of(parse: Callable[[Any, str], Any]) -> Callable[[Any, str], Any]:
    def parse_all(values: Any, what: str) -> tuple[Any, ...]:
        if isinstance(values, Wire | str) or not isinstance(values, Iterable):
            raise DiagramError(f"{what} must be a list, not {values!r:.60}.")
        return tuple(parse(value, f"An item of {what}") for value in values)

    return parse_all


def choice(value: str, name: str, *allowed: str) -> str:
    if value not in allowed:
        raise DiagramError(f"{name}= must be {' or '.join(map(repr, allowed))} here, not {value!r:.60}.")
    return value


_PARSERS: dict[str, Callable[[Any, str], Any]] = {
    "label": _label,
    "other_label": _label,
    "other_weights": _list_of(_integer),
    "legs": _list_of(lambda value, what: value if isinstance(value, Wire) else _integer(value, what)),
    "weights": _list_of(_integer),
    "factors": _list_of(_integer),
    "wire": _instance(Wire, "one of g.edges()"),
    "generator": _instance(Generator, "a vertex type such as zxw.W()"),
    "inverse": _instance(bool, "True or False"),
    "sparse": _instance(bool, "True or False"),
    "form": _instance(str, "a string"),
    "side": _instance(str, "a string"),
}
