"""From the plans that were found to the one that is run, sliced if need be."""

from typing import Any, NamedTuple, TypeAlias

from ..diagram.wiring import Diagram
from ..errors import TooLargeError, ZXWError
from .exporting import plain_network
from .limits import size_text, too_large
from .listing import NonZeroEntries
from .model import model_of
from .plan import Plan
from .search import Search
from .slicing import Slices, sliced
from .spreading import TASKS_PER_WORKER, Workers

Route: TypeAlias = NonZeroEntries | Slices

_PASSES_PER_HOUR = 18 * 10**11
# Slices that would take longer need an executor.
_MAX_TIME, MAX_SPREAD_TIME = _PASSES_PER_HOUR, 1000 * _PASSES_PER_HOUR
# A contraction that fits is sliced for an executor only if it is long, and that does not double the work.
_WORTH_SPREADING = 10**8


class _Option(NamedTuple):
    plan: Plan
    # Its time counts this many times over, if it is less accurate.
    handicap: float


def whole(diagram: Diagram, optimize: Any, budget: int, reduces: bool, is_careful: bool = False) -> Route:
    """Without slices, whether or not it fits."""
    found = _search(diagram, optimize, budget, reduces, is_careful)
    return found if isinstance(found, NonZeroEntries) else Slices(found[0].plan.network, (), found[0].plan)


def fitted(diagram: Diagram, optimize: Any, workers: Workers, max_time: int | None = None) -> Route:
    budget = workers.budget
    found = _search(diagram, optimize, budget, reduces=True)
    if isinstance(found, NonZeroEntries):
        return found
    max_time = max_time or (_MAX_TIME if workers.executor is None else MAX_SPREAD_TIME)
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
        raise too_large(best.memory, budget, "Contracting this diagram")
    route = min(prices, key=prices.__getitem__)
    if route.indices and route.time > max_time:
        raise TooLargeError(
            f"Contracting this diagram needs {size_text(best.memory)}, but {size_text(budget)} may be used, "
            f"and in slices it would take about {prices[route] / _PASSES_PER_HOUR:.2g} hours. Raise "
            "max_memory, or simplify the diagram. The limit is one hour, or a thousand with executor=."
        )
    return route


def _search(
    diagram: Diagram, optimize: Any, budget: int, reduces: bool, is_careful: bool = False
) -> NonZeroEntries | list[_Option]:
    """The result itself, or the best plan and then one that may be better once sliced."""
    if isinstance(optimize, list | tuple) or hasattr(optimize, "get_ssa_path"):
        return [_Option(_along(diagram, optimize, budget), 1)]
    search = Search(model_of(diagram, reads_forms=reduces), budget, reduces, is_careful)
    search.run(optimize)
    if search.entries is not None:
        return search.entries
    plans = search.best(), min(search.plans, key=lambda plan: (not plan.is_complete, search.price(plan)))
    return [_Option(plan, (1 + search.price(plan)) / (1 + plan.time)) for plan in dict.fromkeys(plans)]


def _along(diagram: Diagram, given: Any, budget: int) -> Plan:
    """Follow a path or a tree that was found for the quimb network."""
    plan = Plan(plain_network(diagram, budget))
    count = len(plan.scopes)
    try:
        path = given if isinstance(given, list | tuple) else given.get_path()
        if sum(len(set(positions)) - 1 for positions in path) == count - 1:
            plan.follow(path)
            return plan
    except (TypeError, IndexError):
        pass
    raise ZXWError(f"optimize={given!r:.60} is no path through the {count} tensors of to_quimb_tensor(g).")
