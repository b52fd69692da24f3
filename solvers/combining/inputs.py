"""Finding the two trees to combine, within one run's limits."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Literal, TypeAlias

from dfep.models.tree import Tree
from dfep.solvers.best import Best, Goal
from dfep.solvers.run import Run
from dfep.solvers.solving import Solver

Measure: TypeAlias = Literal["expected", "worst"]


def optimise_each(solver: Solver, starts: Mapping[Measure, list[Tree]]) -> dict[Measure, Best]:
    """Solve for one measure or both, from the trees given, so that neither takes all the time."""
    if len(starts) < 2:
        return {measure: solver.optimise(Goal(measure), starts[measure]) for measure in starts}
    with _half_of_the_time(solver.run):
        safest = solver.optimise(Goal("worst"), starts["worst"])
    cheapest = solver.optimise(Goal("expected"), starts["expected"])
    if not safest.settled and not solver.run.must_stop():
        safest = solver.optimise(safest.goal, [safest.tree] if safest.tree else [], safest.bound)
    return {"expected": cheapest, "worst": safest}


@contextmanager
def _half_of_the_time(run: Run) -> Iterator[None]:
    deadline, stopped = run.deadline, run.stopped
    if deadline != math.inf:
        run.deadline -= run.seconds_left() / 2
    try:
        yield
    finally:
        run.deadline = deadline
        if run.stopped == "time":
            run.stopped = stopped
        elif run.stopped is not None:
            run.stop(run.stopped)
