"""Optima worked out independently of the solvers, from an instance's public attributes."""

import itertools
from fractions import Fraction
from functools import cache


def every_tree(instance, tests=None):
    """The set of (worst, expected, depth) over all trees, using only `tests` if given."""
    allowed = range(len(instance.tests)) if tests is None else tests

    def cost(test, outcome):
        price = instance.costs[test]
        return price[outcome] if isinstance(price, dict) else price

    @cache
    def trees(rows):
        if len({instance.classes[row] for row in rows}) == 1:
            return {(Fraction(0), Fraction(0), 0)}
        found = set()
        for test in allowed:
            parts = {}
            for row in rows:
                parts.setdefault(instance.outcomes[row][test], []).append(row)
            if len(parts) == 1:
                continue
            branches = []
            for outcome, part in parts.items():
                price, mass = cost(test, outcome), sum(instance.weights[row] for row in part)
                branches.append(
                    [(w + price, e + price * mass, d + 1) for w, e, d in trees(tuple(part))]
                )
            for children in itertools.product(*branches):
                worst, expected, depth = zip(*children, strict=True)
                found.add((max(worst), sum(expected), max(depth)))
        return found

    return trees(tuple(range(len(instance.objects))))


def optimum(trees, minimize, max_worst=None, max_depth=None):
    """The least objective among `every_tree`'s triples, as `objective` gives it, or None."""
    return min(
        (
            _objective(minimize, worst, expected)
            for worst, expected, depth in trees
            if (max_worst is None or worst <= max_worst)
            and (max_depth is None or depth <= max_depth)
        ),
        default=None,
    )


def objective(result):
    """What a result achieved on its objective, or None if it has no tree."""
    if result.tree is None:
        return None
    return _objective(result.minimize, result.worst_cost, result.expected_cost)


def _objective(minimize, worst, expected):
    return {"worst": worst, "expected": expected}.get(minimize, (worst, expected))
