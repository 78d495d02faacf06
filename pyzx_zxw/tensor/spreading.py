"""Running the slices here, or on a `concurrent.futures` executor or a dask cluster."""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any

from ..errors import ZXWError
from .limits import memory_budget
from .quimb_steps import Quimb
from .running import Contractor, Partial, contract
from .slicing import Slices, Task, Total, run_task

# For each worker: one task running and one waiting. More tasks than workers even out their times.
_IN_FLIGHT = 2
TASKS_PER_WORKER = 4


class Workers:
    """`count` tasks run at once, `sharing` of them within one `budget`."""

    def __init__(self, executor: Any, max_memory: Any) -> None:
        self.budget = memory_budget(max_memory)
        self.is_quimb = isinstance(executor, Quimb)
        self.contract: Contractor = contract
        if self.is_quimb:
            self.contract, executor = executor.contractor(), executor.executor
        self.executor: Executor | None = executor
        self.count = self.sharing = 1
        if hasattr(executor, "get_executor") and hasattr(executor, "nthreads"):
            self._use_cluster(executor, has_limit=max_memory is not None)
        elif callable(getattr(executor, "submit", None)) and not isinstance(executor, type):
            self.count = self.sharing = getattr(executor, "_max_workers", None) or os.cpu_count() or 1
        elif executor is not None:
            raise ZXWError(
                f"executor must be a concurrent.futures executor or a dask.distributed.Client, not "
                f"{executor!r:.60}. The extra pyzx_zxw[dask] installs dask."
            )

    def _use_cluster(self, client: Any, has_limit: bool) -> None:
        threads = list(client.nthreads().values()) or [1]
        self.executor = client.get_executor(pure=False)
        self.count, self.sharing = sum(threads), max(threads)
        limits = [worker.get("memory_limit") for worker in client.scheduler_info()["workers"].values()]
        if not has_limit and any(limits):
            # dask pauses a worker that nears its limit.
            self.budget = min(self.budget, min(filter(None, limits)) // 2)

    def run(self, slices: Slices, tick: Callable[[int], None], seed: int | None = None) -> Partial:
        """The parts are added in a fixed order, so the result does not depend on who finishes first."""
        network = slices.network
        if self.executor is not None and not slices.indices:
            return self.executor.submit(
                self.contract, network if seed is None else network.shared(), slices.plan.steps, seed=seed
            ).result()
        total = Total([network.sizes[index] for index in network.open])
        flying: deque[tuple[Task, Future[Partial]]] = deque()

        def add(task: Task, part: Partial) -> None:
            total.add(part, tuple(task.outer.get(index, slice(None)) for index in network.open))

        def land() -> None:
            task, future = flying[0]
            add(task, future.result())
            flying.popleft()
            tick(len(task.numbers) * slices.plan.time)

        try:
            for task in slices.tasks(TASKS_PER_WORKER * self.count, seed, self.contract):
                if self.executor is None:
                    add(task, run_task(task, tick))
                    continue
                if len(flying) == _IN_FLIGHT * self.count:
                    land()
                flying.append((task, self.executor.submit(run_task, task)))
            while flying:
                land()
        finally:
            for _, future in flying:
                future.cancel()
        return total.result()
