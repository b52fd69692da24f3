"""`verify`: each guarantee against exact optima."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial

from dfep.models.enclosures import Enclosure, exactly, harmonic
from dfep.models.evaluation import evaluate
from dfep.models.instance import Instance, problem_of
from dfep.models.nodes import Split
from dfep.models.numbers import Number
from dfep.models.result import Front, Progress
from dfep.models.tree import Tree
from dfep.solvers.best import Best
from dfep.solvers.combining import Combiner
from dfep.solvers.combining.guarantees import (
    VARIANTS,
    Guarantee,
    checked_rho,
    expected_guarantee,
    worst_guarantee,
)
from dfep.solvers.combining.inputs import optimise_each
from dfep.solvers.front import trace_front
from dfep.solvers.greedy import divide_pairs_tree, ec2_tree
from dfep.solvers.greedy.lemma import count_pairs, lemma_bound
from dfep.solvers.methods import resolve
from dfep.solvers.run import Run, Stopped
from dfep.solvers.solving import Solver
from dfep.solvers.start import GRACE_SECONDS
from dfep.solvers.verifying.checks import FrontDistance, GuaranteeCheck, Verification
from dfep.solvers.verifying.judging import distance, judge


def verify(
    instance: Instance,
    rho: Number = 1,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Verification:
    """Check each guarantee of DividePairs and CombineTrees against the exact optima.

    The checks are always these, in this order:

    - `divide-pairs`: its worst cost over the least possible.
    - `divide-pairs-lemma`: the lower bound from its first test, over the least worst cost.
    - `ec2`: the expected cost of EC² over the least possible. No bound is claimed.
    - `paper-worst`, `paper-expected`, and likewise for `uniform` and `best`: the costs of
      CombineTrees on two optimal trees, over the least possible.

    This traces the exact front, so the time is exponential in the worst case. At the time limit
    or on Ctrl-C, a check is decided from the bounds reached if they suffice, and is otherwise
    left undecided. The options are those of `solve`.

    References:
        Saettler, Laber and Cicalese, "Trading off Worst and Expected Cost in Decision Tree
        Problems and a Value Dependent Model".

    >>> check, *_ = verify(Instance([[0, 0], [0, 1], [1, 1]]))
    >>> check.name, check.measured, check.bound, check.holds
    ('divide-pairs', Fraction(1, 1), Fraction(11, 6), True)
    """
    problem = problem_of(instance)
    rho = checked_rho(rho)
    run = Run(time_limit, threads, None, progress)
    with run.catching_interrupt():
        solver = Solver(instance, resolve("auto", instance._problem), run)
        pairs_tree = ec2 = None
        with suppress(Stopped):
            pairs_tree = divide_pairs_tree(problem, partial(run.check, GRACE_SECONDS))
            ec2 = ec2_tree(problem, partial(run.check, GRACE_SECONDS))
        greedy = [tree for tree in (pairs_tree, ec2) if tree is not None]
        solved = optimise_each(solver, {"expected": greedy, "worst": greedy})
        cheapest, safest = solved["expected"], solved["worst"]
        front = Front(points=(), complete=False, stopped=run.stopped)
        if safest.settled and cheapest.settled:
            front = trace_front(solver)
        ec2_cost = None if ec2 is None else evaluate(instance, ec2).expected_cost
        no_claim = Guarantee(False, "no ratio is claimed for EC²", None)
        combined, distances = _check_combining(instance, rho, cheapest, safest, front)
        checks = (
            *_check_divide_pairs(instance, pairs_tree, _optimum(safest)),
            judge("ec2", no_claim, ec2_cost, _optimum(cheapest)),
            *combined,
        )
    unfinished = ec2 is None or not front.complete or run.stopped == "interrupt"
    stopped = run.stopped if unfinished else None
    return Verification(rho=rho, checks=checks, distances=tuple(distances), stopped=stopped)


def _check_divide_pairs(
    instance: Instance, tree: Tree | None, optimum: Enclosure | None
) -> list[GuaranteeCheck]:
    problem = instance._problem
    if problem.arity <= 2:
        applies, reason = True, "tests are binary"
    elif problem.has_fixed_costs:
        applies, reason = True, "costs are fixed"
    else:
        applies, reason = False, "tests are multiway and costs depend on outcomes"
    cost = lower_bound = None
    if tree is not None:
        cost, lower_bound = evaluate(instance, tree).worst_cost, Fraction(0)
        if isinstance(root := tree._nodes[0], Split):
            lower_bound = lemma_bound(problem, problem.test_index[root.test])
    # With one class there are no pairs, and the ratio 0/0 counts as 1.
    bound = harmonic(max(count_pairs(problem.classes), 1))
    return [
        judge("divide-pairs", Guarantee(applies, reason, bound), cost, optimum),
        judge("divide-pairs-lemma", Guarantee(applies, reason, exactly(1)), lower_bound, optimum),
    ]


def _check_combining(
    instance: Instance, rho: Fraction, cheapest: Best, safest: Best, front: Front
) -> tuple[list[GuaranteeCheck], list[FrontDistance]]:
    combiner = None
    if cheapest.tree is not None and safest.tree is not None:
        combiner = Combiner(instance, cheapest.tree, safest.tree, rho)
    height = 0 if combiner is None else combiner.worst_input.depth
    checks, distances = [], []
    for variant in VARIANTS:
        worst = expected = None
        if combiner is not None:
            costs = evaluate(instance, combiner.combine(variant))
            worst, expected = costs.worst_cost, costs.expected_cost
            distances.append(distance(variant, costs, front))
        guarantee = expected_guarantee(instance._problem, variant, rho, height)
        checks.append(judge(f"{variant}-worst", worst_guarantee(rho), worst, _optimum(safest)))
        checks.append(judge(f"{variant}-expected", guarantee, expected, _optimum(cheapest)))
    return checks, distances


def _optimum(best: Best) -> Enclosure | None:
    return None if best.cost is None else Enclosure(best.bound * best.unit, best.cost * best.unit)
