"""Choosing how to evaluate a model. Each attempt is made only if it costs a fraction of what it could save.

The plain sweep comes first. cotengrust prices a Fourier transform as a dense matrix, so it cannot see what an
FFT saves. Its orders therefore compete with sweeps across the diagram, all priced as the kernels would run
them.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..algebra.labels import Label, Phases
from ..algebra.scalar import Scalar
from ..errors import TooLargeError, ZXWError
from .decomposition import Decomposition, decomposition_of, is_candidate
from .domains import Domains
from .factors import Dense, Fourier
from .limits import ENTRY_BYTES, MAX_EVALUATED_DIM, check_dimension
from .listing import NonZeroEntries, listed_entries
from .model import Model
from .network import Network, Sums, network_of
from .ordering import elimination_order, least_width, letters, ranks
from .plan import HOPELESS, SMALL, STEP_COST, Plan
from .stabiliser import summed_out

# For each factor, in passes over one entry: building a network or reducing a model, a sweep, a greedy search.
_SETUP_COST, _SWEEP_COST, _GREEDY_COST = 25_000, 25_000, 60_000
# The same for pricing an order that is given, as the plain sweep is.
_PLAIN_COST = 15_000
# The same for pricing a decomposition.
_DECOMPOSING_COST = 5_000
# The same for one trial of cotengrust.
_TRIAL_COST = 2_500
# Below this, reduction cannot pay for itself.
_TINY = 2_000_000
# Up to this d a network is quick to set up, so a model with more than phases is swept before it is reduced.
_MAX_PLAIN_DIM = 2**12
# The search takes about this share of the contraction; less if FFTs keep tensors within the result's size.
_SHARE, _SHARE_IF_NARROW = 1 / 4, 1 / 32
# Trials of a random greedy search, and how many factors they may take together.
_MAX_TRIALS, _MAX_TRIED = 512, 200_000
_MAX_WORK = 10**9
_LISTING_MEMORY = 2**28
# If the greedy order costs this much, searching on would only delay the refusal.
_BEYOND_SEARCH = 10**24
# Where terms differ in size, partial sums give way only if they would take seconds, and many times as long.
_AFFORDABLE, _WORTHWHILE = 10**9, 10
# If the labelled variables take up to 2 to this power values, a decomposition is priced before any plan.
_PROMISING_BITS = 128


@dataclass(eq=False)
class _Candidate:
    network: Network
    is_less_accurate: bool
    is_dense: bool = False

    @cached_property
    def start(self) -> Plan:
        """What every order but the plain one starts with."""
        start = Plan(self.network, self.is_dense)
        start.absorb_all()
        return start

    @cached_property
    def least_cost(self) -> float:
        scopes = (x.indices for x in self.network.factors if isinstance(x, Dense | Fourier))
        return float(2 ** min(least_width(scopes, self.network.sizes), 1000)) / 16


class Search:
    """After `run`, `entries` holds the result, or there is a `decomposition` or at least one of `plans`.

    If it `is_careful`, it avoids the Fourier form of pink spiders wherever that is affordable. If it
    `is_dense`, its plans write every factor out. With a `max_work`, plans that cost more or do not fit are of
    no use, and are given up early. A decomposition is looked for if it has `decomposing_budget` bytes.
    """

    def __init__(
        self,
        model: Model,
        budget: int,
        reduces: bool,
        is_careful: bool = False,
        is_sparse: bool = False,
        is_dense: bool = False,
        max_work: float = math.inf,
        decomposing_budget: int = 0,
    ) -> None:
        self._decomposing_budget = decomposing_budget
        self.decomposition: Decomposition | None = None
        # Whether the caller can do without the array of all entries.
        self._is_sparse = is_sparse
        self._is_careful, self.is_dense, self._max_work = is_careful, is_dense, max_work
        self._max_entries = HOPELESS if max_work == math.inf else budget // ENTRY_BYTES
        self.model, self.budget, self._reduces = model, budget, reduces
        self.entries: NonZeroEntries | None = None
        self.plans: list[Plan] = []
        self._owners: dict[Plan, _Candidate] = {}
        # The candidates that were worth more than the plain sweep.
        self._opened: list[_Candidate] = []
        self._domains: dict[Model, Domains] = {}
        self._memories: dict[Plan, int] = {}
        self._spent, self._has_swept = 0.0, False
        self._refusal: TooLargeError | None = None

    def price(self, plan: Plan) -> int:
        return max(_WORTHWHILE * plan.time, _AFFORDABLE) if self._owners[plan].is_less_accurate else plan.time

    def best(self) -> Plan:
        """The cheapest plan that fits the budget, or failing that the smallest."""
        return min(
            self.plans, key=lambda x: (not x.is_complete, max(self._memories[x], self.budget), self.price(x))
        )

    def _fits(self, plan: Plan) -> bool:
        return plan.is_complete and self._memories[plan] <= self.budget

    def _at_stake(self) -> float:
        stake = self._at_stake_in_plans()
        return min(stake, _SHARE * self.decomposition.time - self._spent) if self.decomposition else stake

    def _at_stake_in_plans(self) -> float:
        if self.entries is not None:
            return 0
        if not self.plans:
            return math.inf
        if not self._fits(best := self.best()) or best.cost > self._max_work:
            return self._max_work - self._spent
        is_narrow = best.network.dim > SMALL and best.widest <= best.size(best.network.open)
        share = _SHARE_IF_NARROW if is_narrow else _SHARE
        return share * best.cost - self._spent

    def _affords(self, cost: float) -> bool:
        if cost > (stake := self._at_stake()):
            return False
        # What it took to find a first plan is no reason to stop at it.
        self._spent += cost if stake < math.inf else 0
        return True

    def run(self, optimize: Any, listing_work: float = 0) -> None:
        """`listing_work` is spent on listing the entries before anything else is tried."""
        model = self.model
        if listing_work and model.dim <= MAX_EVALUATED_DIM:
            self._try_listing(model, listing_work)
            if self.entries is not None:
                return
        # The least that the model costs as it stands.
        floor = model.size * (_SETUP_COST + _PLAIN_COST + STEP_COST) + 4 * sum(
            map(model.dim_of, model.starts)
        )
        reduced = None
        if optimize != "auto" or not is_candidate(model):
            self._decomposing_budget = 0
        # Without characters it is a sum of weights, as on a lattice, and the plain sweep is the better start.
        may_decompose = self._decomposing_budget and model.characters
        reduces_first = model.is_flat or model.dim > _MAX_PLAIN_DIM or may_decompose
        if self._reduces and floor > _TINY and reduces_first:
            is_bare = model.is_flat and not model.open and not any(map(_is_listed, model.labels.values()))
            reduced = summed_out(model, 4 * floor + _MAX_WORK * is_bare, self.budget)
        if reduced is not None and not reduced.starts:
            self._add_plain(_Candidate(Network(model.dim, _value(reduced)), False))
            return
        check_dimension(model.dim)
        self._try_decomposing(reduced, _PROMISING_BITS)
        if optimize == "auto" and (_has_wide_sums(model) or model.has_extreme_labels):
            self._try_listing(model, 8 * floor)
        self._sweep_all(reduced, floor)
        if self._reduces and reduced is None and self._affords(model.size * _SETUP_COST):
            reduced = summed_out(model, min(self._at_stake(), 4 * _MAX_WORK), self.budget)
            self._try_decomposing(reduced, _PROMISING_BITS)
            self._sweep_all(reduced, floor)
        if self.decomposition and not self.plans:
            return
        if optimize == "auto" and not model.is_flat and self._at_stake() > 4 * floor:
            self._try_listing(model, self._at_stake())
        if self._refusal and not self.plans and self.entries is None:
            raise self._refusal
        if optimize == "auto":
            self._search_greedily()
            self._try_decomposing(reduced, math.inf)
        else:
            candidate, self.plans = self._owners[self.best()], []
            self._follow(candidate, optimize)

    def _try_decomposing(self, reduced: Model | None, max_bits: float) -> None:
        if reduced is None or self.decomposition or not self._decomposing_budget:
            return
        if is_candidate(reduced, max_bits) and self._affords(_DECOMPOSING_COST * reduced.size):
            self.decomposition = decomposition_of(reduced, self._decomposing_budget)

    def _sweep_all(self, reduced: Model | None, floor: float) -> None:
        opened = []
        models = [reduced] if reduced is not None else []
        if not self._has_swept:
            self._has_swept = True
            # A reduced model can be the larger one, and so the dearer to look at.
            is_first = reduced is not None and _setup_cost(reduced) > 4 * floor
            models.insert(0 if is_first else len(models), self.model)
        for model in models:
            for candidate in self._networks(model):
                self._add_plain(candidate)
                if self._is_promising(candidate):
                    opened.append(candidate)
                    self._add(candidate, candidate.start.scopes)
                    self._eliminate(candidate)
        for order in _across, _backwards:
            for candidate in opened:
                count = len(candidate.start.scopes)
                if count > 2 and self._affords(_SWEEP_COST * count):
                    self._add(candidate, order(candidate.start))
        self._opened += opened

    def _is_promising(self, candidate: _Candidate) -> bool:
        if (
            self._max_work < math.inf
            and not self._fits(self.best())
            and candidate.least_cost > self._max_work
        ):
            return False
        return self._affords(_SWEEP_COST * len(candidate.network.factors))

    def _add_plain(self, candidate: _Candidate) -> None:
        plan = Plan(candidate.network, self.is_dense)
        plan.in_order(self._max_entries)
        self._keep(plan, candidate)

    def _eliminate(self, candidate: _Candidate) -> None:
        plan = candidate.start.copy()
        if len(plan.scopes) > 2 and self._affords(_GREEDY_COST * len(plan.scopes)):
            plan.eliminate(elimination_order(plan.scopes.values(), plan.network.sizes, {*plan.network.open}))
            self._keep(plan, candidate)

    def _networks(self, model: Model) -> Iterator[_Candidate]:
        """Each way of writing the model's pink spiders that makes a difference."""
        is_flat = model.is_flat and not self._is_careful
        # Small tables of characters fuse well. At a large d, index arithmetic beats two FFTs.
        ways: list[Sums] = ["none", "all"] if is_flat and model.dim <= 16 else ["all", "none"]
        careful: list[Sums] = ["every"] if self._is_careful else []
        counts: list[int] = []
        for sums in ways if is_flat else ["cheap", *careful, *ways]:
            if not self._affords(_setup_cost(model)):
                return
            try:
                network = self._network_of(self._domains_of(model), sums)
            except TooLargeError as error:
                self._refusal = error
                continue
            if network.scalar.is_zero:
                network.factors = []
            if len(network.factors) not in counts:
                counts.append(len(network.factors))
                is_worse = network.has_fourier_sums and (self._is_careful or (not is_flat and sums == "none"))
                yield _Candidate(network, is_worse, self.is_dense)
            if not network.has_sums and not network.has_fourier_sums:
                return

    def _network_of(self, domains: Domains, sums: Sums) -> Network:
        return network_of(domains, sums)

    def _domains_of(self, model: Model) -> Domains:
        if model not in self._domains:
            self._domains[model] = Domains(model, self.budget)
        return self._domains[model]

    def _add(self, candidate: _Candidate, order: Iterable[int]) -> None:
        plan = candidate.start.copy()
        fitting = (self.price(x) for x in self.plans if self._fits(x))
        plan.sweep(order, min(self._max_work, *fitting, math.inf), self._max_entries)
        self._keep(plan, candidate)

    def _keep(self, plan: Plan, candidate: _Candidate) -> None:
        self.plans.append(plan)
        self._owners[plan], self._memories[plan] = candidate, plan.memory

    def _try_listing(self, model: Model, max_work: float) -> None:
        if self.is_dense:
            return
        result = 0 if self._is_sparse else ENTRY_BYTES * model.entries
        budget = min(self.budget - result, _LISTING_MEMORY)
        try:
            self.entries = listed_entries(self._domains_of(model), min(max_work, _MAX_WORK), budget)
        except TooLargeError as error:
            self._refusal = error

    def _search_greedily(self) -> None:
        by_size = sorted(self._opened, key=lambda candidate: len(candidate.start.scopes))
        for candidate in by_size:
            count = len(candidate.start.scopes)
            # Where nothing fits, the time is still bounded.
            is_far_larger = count > 1000 + 4 * len(by_size[0].start.scopes)
            if count > 2 and not is_far_larger and self._affords((_PLAIN_COST + _TRIAL_COST) * count):
                self._keep(_greedy(candidate.start, 1), candidate)
        # Each round may find a plan so much better that the next no longer pays.
        trials = 8
        while self.entries is None and (best := self.best()).cost < _BEYOND_SEARCH and trials <= _MAX_TRIALS:
            if (candidate := self._owners[best]) not in self._opened:
                return
            count = len(candidate.start.scopes)
            # A trial weighs every pair of factors that share an index.
            uses = Counter(index for scope in candidate.start.scopes.values() for index in scope)
            tried = trials * max(count, sum(n * n for n in uses.values()) // 8)
            cost = _PLAIN_COST * count + _TRIAL_COST * tried
            if count < 3 or tried > _MAX_TRIED or cost > _SHARE * best.cost or not self._affords(cost):
                return
            self._keep(_greedy(candidate.start, trials), candidate)
            trials *= 4

    def _follow(self, candidate: _Candidate, optimize: Any) -> None:
        self._keep(followed(candidate.start, optimize), candidate)


def _greedy(start: Plan, trials: int) -> Plan:
    """The plan that goes on in the best of so many greedy orders."""
    import cotengrust

    plan = start.copy()
    names = letters(plan.network.sizes)
    inputs = [[names[index] for index in sorted(scope)] for scope in plan.scopes.values()]
    sizes = {names[index]: size for index, size in plan.network.sizes.items()}
    problem = inputs, [names[index] for index in plan.network.open], sizes
    if trials == 1:
        plan.join(cotengrust.optimize_greedy(*problem, use_ssa=True))
    else:
        plan.join(
            cotengrust.optimize_random_greedy_track_flops(*problem, trials, seed=trials, use_ssa=True)[0]
        )
    return plan


def followed(start: Plan, optimize: Any) -> Plan:
    """The plan that goes on in the order that cotengra finds."""
    import cotengra

    plan = start.copy()
    inputs = [tuple(sorted(scope)) for scope in plan.scopes.values()]
    sizes = {index: plan.network.sizes[index] for scope in inputs for index in scope}
    try:
        # A trivial network is asked about too, so that a misspelt preset never passes.
        if len(inputs) > 2:
            plan.follow(
                cotengra.array_contract_path(inputs, plan.network.open, sizes, optimize=optimize, cache=False)
            )
        else:
            if not hasattr(optimize, "search"):
                cotengra.array_contract_path([(0,)] * 3, (), {0: 2}, optimize=optimize, cache=False)
            plan.follow(())
    except (KeyError, TypeError, IndexError) as error:
        raise ZXWError(
            f'cotengra cannot use optimize={optimize!r:.60}. Try "auto", "greedy" or an optimizer.'
        ) from error
    return plan


def _setup_cost(model: Model) -> int:
    return model.size * (_SETUP_COST + _PLAIN_COST) + sum(map(model.dim_of, model.labels))


def _is_listed(labels: Iterable[Label]) -> bool:
    return any(not isinstance(label, Phases) or label.is_float for label in labels)


def _value(model: Model) -> Scalar:
    """Of a model without variables."""
    scalar = model.scalar.copy()
    scalar.add_float(int(not any(linear.constant for linear in model.linears)))
    return scalar


def _has_wide_sums(model: Model) -> bool:
    """As a normal form has: the terms are then few, and their partial sums many."""
    return bool(model.tables) and any(len(linear.terms) > 4 for linear in model.linears)


def _backwards(plan: Plan) -> Iterable[int]:
    return reversed(plan.scopes)


def _across(plan: Plan) -> Iterable[int]:
    """From one far end of the network to the other: for a shallow circuit, wire by wire."""
    scopes = plan.scopes
    order = ranks(
        dict.fromkeys(index for scope in scopes.values() for index in sorted(scope)), scopes.values()
    )
    return sorted(scopes, key=lambda name: sorted((order[index] for index in scopes[name]), reverse=True))
