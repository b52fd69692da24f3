"""Handing out instances in batches, and taking their rows back in order."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import NamedTuple

from dfep.study.plan import Plan
from dfep.study.rows import Batch, Row

BATCH_SECONDS = 0.25
"""Long enough to hide the cost of sending a batch, and short enough that a stop loses little."""

BATCHES_PER_WORKER = 2
MAX_WAITING_PER_WORKER = 200
"""How many batches may wait in memory for an earlier, slower one."""

POLL_SECONDS = 0.1


class Workers(NamedTuple):
    """A `concurrent.futures` executor that runs `compute_batch`."""

    submit: Callable[[Plan, range], Future[Batch]]
    size: Callable[[], int]  # how many batches it runs at once


def batches_in_order(
    plan: Plan, numbers: range, workers: Workers, must_stop: Callable[[], bool]
) -> Iterator[list[Row]]:
    unread: deque[Future[Batch]] = deque()
    running: set[Future[Batch]] = set()
    size = 1
    while (numbers or unread) and not must_stop():
        count = workers.size()
        while (
            numbers
            and len(running) < BATCHES_PER_WORKER * count
            and len(unread) < MAX_WAITING_PER_WORKER * count
        ):
            unread.append(workers.submit(plan, numbers[:size]))
            running.add(unread[-1])
            numbers = numbers[size:]
        running = wait(running, POLL_SECONDS, FIRST_COMPLETED).not_done
        while unread and unread[0].done():
            rows, seconds = unread.popleft().result()
            fitting = int(len(rows) * BATCH_SECONDS / max(seconds, 1e-6))
            size = max(min(fitting, 2 * len(rows)), 1)
            yield rows
