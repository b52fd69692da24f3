"""`max_tests` by branch and bound over which tests to keep, in exact integers."""

import heapq
from collections.abc import Callable
from typing import NamedTuple

from dfep.models.tree import Tree
from dfep.solvers.best import Best
from dfep.solvers.programs.separating import Separator, members


class Optimum(NamedTuple):
    """The best tree among those that avoid some tests, however many others they use."""

    cost: int
    tests: int  # a bit mask
    tree: Callable[[], Tree]


def branch_on_tests(best: Best, optimum: Callable[[int], Optimum | None], limit: int) -> None:
    """Settle `best`, given `optimum(banned)` for every limit of its goal but the number of tests.

    A branch stands for the sets of at most `limit` tests that hold all its required tests and
    none of its banned ones. If its optimum uses too many, each such set lacks one of them, and
    the first that it lacks says to which child it belongs.
    """
    separator = Separator(best.problem, best.run.check)
    everything = 2 ** len(best.problem.tests) - 1
    tried: set[int] = set()

    def offer(found: Optimum | None) -> None:
        if found is not None and (best.cost is None or found.cost < best.cost):
            best.offer(found.tree())

    branches = [(0, 0, 0)]  # a lower bound, the required tests and the banned
    while branches and (best.cost is None or branches[0][0] < best.cost):
        bound, required, banned = heapq.heappop(branches)
        best.raise_bound(bound)
        spare = limit - required.bit_count()
        if not spare:
            banned = everything & ~required
        separating = separator.find(limit, required, banned)
        found = None if separating is None else optimum(banned)
        if separating is None or found is None:
            continue
        if found.tests.bit_count() <= limit:
            offer(found)
            continue
        if best.cost is not None and found.cost >= best.cost:
            continue
        # Lowest bound first finds trees late, so try the one set that is known to work.
        if separating not in tried:
            tried.add(separating)
            offer(optimum(everything & ~separating))
        for test in list(members(found.tests & ~required))[: spare + 1]:
            heapq.heappush(branches, (found.cost, required, banned | 1 << test))
            required |= 1 << test
    if best.cost is None:
        best.infeasible = True
    else:
        best.raise_bound(best.cost)
