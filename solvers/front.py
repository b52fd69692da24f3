"""`tradeoff`: the exact front between worst and expected cost."""

from collections.abc import Callable
from dataclasses import replace

from dfep.models.errors import InputError
from dfep.models.instance import Instance, problem_of
from dfep.models.numbers import whole
from dfep.models.result import Front, Progress
from dfep.solvers.best import Best, Goal
from dfep.solvers.methods import GREEDY, resolve
from dfep.solvers.run import Run
from dfep.solvers.solving import Solver


def tradeoff(
    instance: Instance,
    *,
    max_depth: int | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Front:
    """Find every non-dominated pair of worst and expected cost, each with its tree.

    The options are those of `solve`. If stopped early, this returns the non-dominated trees among
    those found, with `complete` false. A point is `optimal` when no tree within its worst cost has
    a lower expected cost.

    >>> instance = Instance([[1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 1, 1]], weights=[9, 1, 1, 1])
    >>> [(str(p.worst_cost), str(p.expected_cost)) for p in tradeoff(instance).points]
    [('2', '2'), ('3', '17/12')]
    """
    problem_of(instance)
    run = Run(time_limit, threads, memory_limit, progress)
    name = resolve(method, max_depth=max_depth, threads=threads, memory_limit=memory_limit)
    if name in GREEDY:
        raise InputError(f"the front needs an exact method, and {name} is greedy")
    depth = None if max_depth is None else whole(max_depth, "max_depth")
    with run.catching_interrupt():
        return trace_front(Solver(instance, name, run), depth)


def trace_front(solver: Solver, max_depth: int | None = None) -> Front:
    """Solve the safe end first, then walk to it from the cheap end, one worst cost at a time."""
    safest = solver.optimise(Goal("worst", max_depth=max_depth))
    if safest.tree is None or safest.cost is None:
        return Front(points=(), complete=safest.settled, stopped=solver.run.stopped)
    goal = Goal("expected", safest.cost, max_depth)
    safe_end = solver.optimise(goal, [safest.tree])
    found = [safe_end]
    complete = safest.settled and safe_end.settled
    budget: int | None = None
    bound = 0  # a tighter budget cannot lower the optimum
    while budget is None or budget > safest.cost:
        point = solver.optimise(
            replace(goal, max_worst=budget), [safe_end.tree or safest.tree], bound
        )
        found.append(point)
        complete = complete and point.settled
        if not point.settled and solver.run.stopped:
            break
        budget, bound = _worst(point) - 1, point.bound
    points: list[Best] = []
    for point in sorted(found, key=lambda point: (_worst(point), point.cost, not point.settled)):
        if not points or (point.cost or 0) < (points[-1].cost or 0):
            points.append(point)
    return Front(
        points=tuple(map(solver.result, points)), complete=complete, stopped=solver.run.stopped
    )


def _worst(best: Best) -> int:
    assert best.evaluation is not None
    return int(best.evaluation.worst_cost / best.problem.cost_unit)
