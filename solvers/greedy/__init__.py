"""The greedy methods."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from dfep.models.growing import grow
from dfep.models.problem import Problem
from dfep.models.tree import Tree


def divide_pairs_tree(problem: Problem, check: Callable[[], None] = lambda: None) -> Tree:
    def pairs(rows: NDArray[np.intp]) -> int:
        return (len(rows) ** 2 - int((np.bincount(problem.classes[rows]) ** 2).sum())) // 2

    def choose(rows: NDArray[np.intp], _: None) -> int:
        check()
        ratios = {
            test: max(Fraction(costs[o], pairs(rows) - pairs(part)) for o, part in parts.items())
            for test, costs in enumerate(problem.costs)
            if len(parts := problem.split(rows, test)) > 1
        }
        return min(ratios, key=ratios.__getitem__)

    return grow(problem, choose, None)


def ec2_tree(problem: Problem, check: Callable[[], None] = lambda: None) -> Tree:
    def edge_weight(rows: NDArray[np.intp], weights: list[int]) -> int:
        masses = [0] * len(problem.leaves)
        for row in rows:
            masses[problem.classes[row]] += weights[row]
        return sum(masses) ** 2 - sum(mass**2 for mass in masses)

    def choose(rows: NDArray[np.intp], _: None) -> int:
        check()
        weights = problem.weights if edge_weight(rows, problem.weights) else [1] * problem.row_count
        prices = {}
        for test, costs in enumerate(problem.costs):
            cost = removed = 0
            for outcome, part in problem.split(rows, test).items():
                mass = sum(weights[row] for row in part)
                cost += mass * costs[outcome]
                removed += mass * (edge_weight(rows, weights) - edge_weight(part, weights))
            if removed:
                prices[test] = Fraction(cost, removed)
        return min(prices, key=prices.__getitem__)

    return grow(problem, choose, None)
