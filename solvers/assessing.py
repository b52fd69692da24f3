"""A result for a tree that no solver has vouched for."""

from typing import Literal

from dfep.models.growing import priced_tree
from dfep.models.instance import Instance, problem_of
from dfep.models.nodes import Split
from dfep.models.problem import Problem
from dfep.models.result import Result
from dfep.models.tree import Tree
from dfep.solvers.best import Best, Goal
from dfep.solvers.run import Run
from dfep.solvers.start import raise_simple_bound


def assess(
    instance: Instance, tree: Tree, minimize: Literal["expected", "worst"] = "expected"
) -> Result:
    """Check and cost a tree. It is `optimal` only if it meets a bound that needs no search."""
    problem_of(instance)
    best = Best(instance, Goal(minimize), Run())
    best.offer(tree)
    raise_simple_bound(best)
    assert best.evaluation is not None
    return Result(
        status=best.status,
        method="evaluate",
        minimize=minimize,
        tree=_repriced(best.problem, tree),
        expected_cost=best.evaluation.expected_cost,
        worst_cost=best.evaluation.worst_cost,
        depth=best.evaluation.depth,
        lower_bound=best.bound * best.unit,
    )


def _repriced(problem: Problem, tree: Tree) -> Tree:
    """Give a tree this table's costs, but none to a test with a branch that the table lacks."""
    prices = dict(priced_tree(problem, tree._nodes)._prices)
    for node in tree._nodes:
        if not isinstance(node, Split) or not isinstance(price := prices.get(node.test), dict):
            continue
        if not node.branches.keys() <= price.keys():
            del prices[node.test]
    return Tree(tree._nodes, prices)
