"""The `search` method: Python's side of the C++ kernel."""

import logging
import time
from collections.abc import Callable, Collection
from contextlib import suppress

from dfep.models.growing import priced_tree
from dfep.models.nodes import Leaf, Node, Split
from dfep.models.problem import Problem
from dfep.models.tree import Tree
from dfep.solvers import _kernel
from dfep.solvers.best import Best
from dfep.solvers.run import Run, Stopped
from dfep.solvers.scaling import Scaling, scale_problem
from dfep.solvers.start import offer_greedy_trees

POLL_SECONDS = 0.05


class Search:
    """`without` names rules of the kernel to switch off, for tests."""

    def __init__(self, problem: Problem, without: Collection[str] = ()) -> None:
        self.problem = problem
        self.rules = _kernel.Rules()
        for rule in without:
            setattr(self.rules, rule, False)
        self.scaling = scale_problem(problem)
        self.session: _kernel.Session64 | None = None
        self.greedy_offered: set[str] = set()

    def improve(self, best: Best) -> None:
        try:
            if len(self.problem.leaves) > 1 and not best.run.must_stop():
                self._search(best)
        except MemoryError:
            self.session = None
            best.run.stop("memory")
        if not best.settled:
            self._offer_greedy(best)

    def _search(self, best: Best) -> None:
        self.session = self.session or self._open(self.scaling, best.run)
        if not self._follow(self.session, self.scaling, best, proves=True):
            return
        best.finished_rounded = bool(self.scaling.weight_shift or self.scaling.cost_shift)
        if self.scaling.cost_shift and best.goal.max_worst is not None and not best.settled:
            # The best tree for costs rounded down broke the budget. Rounded up, none can.
            self.session = None
            cautious = scale_problem(self.problem, round_costs_up=True)
            self._follow(self._open(cautious, best.run), cautious, best, proves=False)

    def _open(self, scaling: Scaling, run: Run) -> _kernel.Session64:
        kind = _kernel.Session64 if scaling.is_narrow else _kernel.Session128
        codes, classes = self.problem.codes, self.problem.classes.tolist()
        return kind(
            codes,
            classes,
            scaling.weights,
            scaling.costs,
            self.rules,
            run.memory_bytes,
            run.threads,
        )

    def _follow(
        self, session: _kernel.Session64, scaling: Scaling, best: Best, proves: bool
    ) -> bool:
        """Run the kernel and pass on what it finds. Returns whether it came to its end."""
        worst = best.goal.minimize == "worst"
        shift = scaling.cost_shift + (0 if worst else scaling.weight_shift)
        budget, depth = self._limits(scaling, best)

        def collect() -> bool:
            """Say whether the kernel has ended."""
            ended = session.wait(0)
            if nodes := session.take_tree():
                best.offer(self._tree(nodes))
            lower = session.lower()
            if proves and (lower is None or (worst and budget is not None and lower > budget)):
                best.infeasible = True
            elif proves and lower is not None:
                best.raise_bound(lower << shift)
            return ended

        # What we know of the exact problem is no bound on a rounded one.
        known = (0, None) if shift else (best.bound, best.cost)
        # A solve that the time limit ends should not do worse than the greedy methods.
        greedy_time = time.monotonic() + best.run.seconds_left() / 4
        session.start(worst, budget, depth, *known)
        try:
            while not (ended := session.wait(min(POLL_SECONDS, best.run.seconds_left()))):
                if best.run.must_stop():
                    break
                collect()
                if time.monotonic() >= greedy_time:
                    self._offer_greedy(best, abandon=collect)
        finally:
            session.stop()
            collect()
        logging.getLogger("dfep").debug("the search has visited %d nodes", session.nodes())
        return ended

    def _limits(self, scaling: Scaling, best: Best) -> tuple[int | None, int | None]:
        budget, depth = best.goal.max_worst, best.goal.max_depth
        if budget is not None:
            budget >>= scaling.cost_shift
        if depth is not None and depth >= min(len(self.problem.tests), self.problem.row_count - 1):
            depth = None
        # With equal costs a depth is a budget, and one kind of limit shares more of the memo.
        if depth is not None and self.problem.has_equal_costs and (cost := scaling.costs[0][0]):
            budget, depth = depth * cost if budget is None else min(budget, depth * cost), None
        return None if budget is None or budget >= scaling.dearest_path else budget, depth

    def _offer_greedy(self, best: Best, abandon: Callable[[], bool] = lambda: False) -> None:
        """The kernel is not told of these trees, so that its node count does not hang on timing."""
        if best.goal.minimize not in self.greedy_offered or (
            best.tree is None and best.run.stopped
        ):
            self.greedy_offered.add(best.goal.minimize)
            with suppress(Stopped):
                offer_greedy_trees(best, abandon)

    def _tree(self, plan: list[tuple[int, int, int]]) -> Tree:
        problem = self.problem
        children: list[list[tuple[int, int]]] = [[] for _ in plan]
        for index, (parent, row, _) in enumerate(plan[1:], 1):
            children[parent].append((problem.codes.item(row, plan[parent][2]), index))
        nodes: list[Node] = [
            Split(problem.tests[test], {problem.outcomes[test][o]: i for o, i in sorted(branches)})
            if branches
            else Leaf(problem.leaves[problem.classes[row]])
            for (_, row, test), branches in zip(plan, children, strict=True)
        ]
        return priced_tree(problem, nodes)
