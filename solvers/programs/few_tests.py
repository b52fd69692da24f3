"""`max_tests` by branch and bound over which tests to keep, in exact integers."""

import heapq
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from dfep.models.problem import Problem
from dfep.models.tree import Tree
from dfep.solvers.best import Best, Method
from dfep.solvers.programs.reading import splits_of
from dfep.solvers.programs.separating import Separator, offer_few_tests, restricted
from dfep.solvers.run import Stopped


class Optimum(NamedTuple):
    """The best tree among those that avoid some tests, however many others they use."""

    cost: int  # or a little less, where a method has rounded
    traffic: Counter[int]  # how many rows meet each test that it uses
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
    target = best.cost  # every branch that is closed costs at least this

    def offer(found: Optimum | None) -> None:
        nonlocal target
        if found is not None and (target is None or found.cost < target):
            target = found.cost
            best.offer(found.tree())

    branches = [(0, 0, 0, 0)]  # a lower bound, the tests to spare, the required and the banned
    while branches and (target is None or branches[0][0] < target):
        bound, _, required, banned = heapq.heappop(branches)
        best.raise_bound(bound)
        spare = limit - required.bit_count()
        if not spare:
            banned = everything & ~required
        if (separating := separator.find(limit, required, banned)) is None:
            continue
        # Lowest bound first finds trees late, so try the one set that is known to work.
        if spare and separating not in tried:
            tried.add(separating)
            offer(optimum(everything & ~separating))
        found = optimum(banned)
        if found is None or len(found.traffic) <= limit:
            offer(found)
            continue
        # To ban a busy test raises the bound the most.
        busiest = [test for test, _ in found.traffic.most_common() if not required >> test & 1]
        for place, test in enumerate(busiest[: spare + 1]):
            branch = max(bound, found.cost), spare - place, required, banned | 1 << test
            heapq.heappush(branches, branch)
            required |= 1 << test
    if target is None:
        best.infeasible = True
    else:
        best.raise_bound(target)


class FewTests:
    """`max_tests` for a method that lacks it, which solves each branch on its own."""

    def __init__(self, open_method: Callable[[Problem], Method]) -> None:
        self.open_method = open_method

    def improve(self, best: Best) -> None:
        assert best.goal.max_tests is not None
        offer_few_tests(best)
        if not best.settled:
            branch_on_tests(best, partial(self._optimum, best), best.goal.max_tests)

    def _optimum(self, best: Best, banned: int) -> Optimum | None:
        branch = _Branch(best, banned)
        self.open_method(branch.problem).improve(branch)
        if not branch.settled:
            raise Stopped
        if (tree := branch.tree) is None:
            return None
        best.finished_rounded |= branch.finished_rounded
        traffic: Counter[int] = Counter()
        for test, parts in splits_of(best.problem, tree):
            traffic[test] += sum(map(len, parts.values()))
        return Optimum(branch.bound, traffic, lambda: tree)


class _Branch(Best):
    """A tree names its tests, so one for the narrowed problem is evaluated on the whole table."""

    def __init__(self, whole: Best, banned: int) -> None:
        super().__init__(whole.instance, replace(whole.goal, max_tests=None), whole.run)
        self.problem = restricted(whole.problem, 2 ** len(whole.problem.tests) - 1 & ~banned)

    def _report(self) -> None:
        """A branch's trees and bounds are not those of the user's goal."""
