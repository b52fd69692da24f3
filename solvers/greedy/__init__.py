"""The greedy methods."""

from dfep.models.instance import Instance, problem_of
from dfep.models.levels import Check, never_stop
from dfep.models.problem import Problem
from dfep.models.tree import Tree
from dfep.solvers.greedy.ec2 import Ec2
from dfep.solvers.greedy.pairs import DividePairs


def divide_pairs(instance: Instance) -> Tree:
    """Build a tree of low worst cost, greedily.

    Let P(S) count the pairs of distinct rows in S whose classes differ. Each node runs the test t
    with the least max_o c(t, o) / (P(S) - P(S_o)), over the outcomes o that occur in S. Ratios
    are compared exactly, and ties go to the first test. Priors play no part.

    If tests are binary or costs are fixed, the worst cost is at most H(P) <= 1 + ln P times the
    least possible. With multiway tests whose costs depend on the outcome there is no such bound.

    The time is O(n t d) for n objects of mean depth d and t tests, and the memory is O(n t).

    References:
        Saettler, Laber and Cicalese, "Trading off Worst and Expected Cost in Decision Tree
        Problems and a Value Dependent Model", section 3.

    >>> instance = Instance([[0, 0], [0, 1], [1, 1]], objects=["flu", "cold", "well"])
    >>> divide_pairs(instance).classify({"t1": 0, "t2": 1})
    'cold'
    """
    return divide_pairs_tree(problem_of(instance))


def divide_pairs_tree(problem: Problem, check: Check = never_stop) -> Tree:
    return DividePairs(problem, check).grow()


def ec2_tree(problem: Problem, check: Check = never_stop) -> Tree:
    """Build a tree of low expected cost by EC² (Golovin, Krause and Ray, 2010).

    A pair of objects of different classes weighs the product of their priors, or 1 in a node where
    no pair has weight. The time and memory are those of `divide_pairs`. No ratio is claimed.
    """
    return Ec2(problem, check).grow()
