"""From the plans that were found to the one that is run, sliced if need be."""

import math
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

from ..diagram.wiring import Diagram
from ..errors import TooLargeError, ZXWError
from .decomposition import Decomposition
from .exporting import plain_network
from .limits import check_memory, size_text, too_large
from .listing import NonZeroEntries
from .model import Model
from .plan import Plan
from .reading import model_of
from .search import Search
from .slicing import Slices, sliced
from .spreading import TASKS_PER_WORKER, Workers
from .tree import NEVER

Route: TypeAlias = NonZeroEntries | Slices

_PASSES_PER_HOUR = 18 * 10**11
# Slices that would take longer need an executor.
MAX_TIME, MAX_SPREAD_TIME = _PASSES_PER_HOUR, 1000 * _PASSES_PER_HOUR
# A contraction that fits is sliced for an executor only if it is long, and that does not double the work.
_WORTH_SPREADING = 10**8
# For each factor of a model.
PLANNING_COST = 50_000
# Plans are priced in floats. Exactly, they take about this many times as long.
_EXACT_FACTOR = 16
_MIN_LISTING, _LARGE_TENSOR = 5 * 10**7, 2**14
_APPROXIMATE = (
    "For a wide diagram with short-range structure, such as a lattice, max_bond=16 approximates it."
)


class _Option(NamedTuple):
    plan: Plan
    # Its time counts this many times over, if it is less accurate.
    handicap: float


def is_path(optimize: Any) -> bool:
    return isinstance(optimize, list | tuple) or hasattr(optimize, "get_ssa_path")


def model_for(diagram: Diagram, optimize: Any, reads_forms: bool = True, is_exact: bool = False) -> Model:
    return model_of(diagram, reads_forms and not is_path(optimize), is_exact)


def whole(model: Model, optimize: Any, budget: int, reduces: bool) -> Route:
    """Without slices, whether or not it fits."""
    return _unsliced(_search(Search(model, budget, reduces), optimize))


def cheapest(model: Model, optimize: Any, budget: int) -> Route | Decomposition:
    """Like `whole`, but a decomposition competes."""
    search = Search(model, budget, True, decomposing_budget=budget)
    found = _search(search, optimize)
    rival = _rival(found)
    route = _decomposition(search, rival)
    return route if route and route.time < rival else _unsliced(found)


def _rival(found: NonZeroEntries | list[_Option]) -> float:
    """The price that a decomposition has to beat."""
    if isinstance(found, NonZeroEntries):
        return 0
    if not (found and found[0].plan.is_complete):
        return math.inf
    return min(found[0].plan.time, NEVER) * found[0].handicap


def _decomposition(search: Search, rival: float) -> Decomposition | None:
    route = search.decomposition and search.decomposition.probed(rival)
    return route if route and (route.time < NEVER or not search.plans) else None


def _unsliced(found: NonZeroEntries | list[_Option]) -> Route:
    return found if isinstance(found, NonZeroEntries) else Slices(found[0].plan.network, (), found[0].plan)


def within(
    model: Model, max_work: float, budget: int, reduces: bool, lists: bool = False, is_careful: bool = True
) -> Route:
    """Without slices, or `TooLargeError`. If it `lists`, that is tried first, as it is for a large tensor."""
    size = model.entries
    listing_work = min(_MIN_LISTING + 300 * size, max_work) if lists or size > _LARGE_TENSOR else 0
    route = _unsliced(
        _search(
            Search(model, budget, reduces, is_careful, is_sparse=True, max_work=max_work),
            "auto",
            listing_work,
        )
    )
    if isinstance(route, Slices):
        check_memory(route.memory(1) if route.plan.is_complete else 2**80, budget, "Contracting this diagram")
        if route.plan.cost > max_work:
            raise TooLargeError("Contracting this diagram would take too long. Simplify it first.")
    return route


def fitted(
    model: Model, optimize: Any, workers: Workers, max_time: int | None = None, is_careful: bool = False
) -> Route | Decomposition:
    """The fastest route that keeps to the budget."""
    # In floats, a decomposition buries small terms as the Fourier form does.
    decomposes = not workers.is_quimb and (model.is_exact or not is_careful)
    share = decomposes * workers.budget // workers.sharing
    search = Search(
        model, workers.budget, True, is_careful, is_dense=workers.is_quimb, decomposing_budget=share
    )
    found = _search(search, optimize)
    if isinstance(found, NonZeroEntries):
        return found
    max_time = max_time or (MAX_TIME if workers.executor is None else MAX_SPREAD_TIME)
    factor = _EXACT_FACTOR if model.is_exact else 1
    if not (route := _decomposition(search, rival := factor * _rival(found))):
        return _fitted_plan(found, workers, max_time)
    if route.time < rival and route.time <= max_time:
        return route
    with suppress(TooLargeError):
        slices = _fitted_plan(found, workers, max_time) if found else None
        if slices and (factor * slices.time < route.time or route.time > max_time):
            return slices
    if route.time > max_time:
        raise TooLargeError(
            f"This diagram is too large to contract within {size_text(workers.budget)}, and its stabiliser "
            f"decomposition would take about {route.time / _PASSES_PER_HOUR:.2g} hours. Lower the T-count, "
            f"or raise max_memory. The limit is one hour, or a thousand with executor=. {_APPROXIMATE}"
        )
    return route


def _fitted_plan(found: list[_Option], workers: Workers, max_time: int) -> Slices:
    budget = workers.budget
    best, prices = found[0].plan, dict[Slices, float]()
    if best.is_complete and best.memory <= budget:
        prices[Slices(best.network, (), best)] = best.time * found[0].handicap
        if workers.count > 1 and best.time > _WORTH_SPREADING:
            spread = sliced(best, budget, workers.sharing, workers.count * TASKS_PER_WORKER)
            if spread.time < 2 * best.time and spread.memory(workers.sharing) <= budget:
                return spread
    for plan, handicap in found:
        is_in_reach = plan.time <= max_time and all(plan.time * handicap < x for x in prices.values())
        if plan.is_complete and plan.memory > budget and is_in_reach:
            slices = sliced(plan, budget, workers.sharing)
            if slices.memory(workers.sharing) <= budget:
                prices[slices] = min(slices.time, 10**200) * handicap
    if not prices:
        raise TooLargeError(f"{too_large(best.memory, budget, 'Contracting this diagram')} {_APPROXIMATE}")
    route = min(prices, key=prices.__getitem__)
    if route.indices and route.time > max_time:
        raise TooLargeError(
            f"Contracting this diagram needs {size_text(best.memory)}, but {size_text(budget)} may be used, "
            f"and in slices it would take about {prices[route] / _PASSES_PER_HOUR:.2g} hours. Raise "
            "max_memory, or simplify the diagram. The limit is one hour, or a thousand with executor=. "
            + _APPROXIMATE
        )
    return route


def _search(search: Search, optimize: Any, listing_work: float = 0) -> NonZeroEntries | list[_Option]:
    """The result itself, or the best plan and then one that may be better once sliced."""
    if is_path(optimize):
        return [_Option(_along(search, optimize), 1)]
    search.run(optimize, listing_work)
    if search.entries is not None:
        return search.entries
    if not search.plans:
        return []
    plans = search.best(), min(search.plans, key=lambda plan: (not plan.is_complete, search.price(plan)))
    return [_Option(plan, (1 + search.price(plan)) / (1 + plan.time)) for plan in dict.fromkeys(plans)]


def _along(search: Search, given: Any) -> Plan:
    """Follow a path or a tree that was found for the quimb network."""
    plan = Plan(plain_network(search.model, search.budget), search.is_dense)
    count = len(plan.scopes)
    try:
        path = given if isinstance(given, list | tuple) else given.get_path()
        if sum(len(set(positions)) - 1 for positions in path) == count - 1:
            plan.follow(path)
            return plan
    except (TypeError, IndexError):
        pass
    raise ZXWError(f"optimize={given!r:.60} is no path through the {count} tensors of to_quimb_tensor(g).")
