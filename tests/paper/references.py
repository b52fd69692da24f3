"""The algorithms as their definitions read: pairs are listed, and trees are nested tuples."""

import itertools
import math
from fractions import Fraction

from dfep.models.nodes import Leaf


def nested(tree, index=0):
    """A leaf is its class, and any other node is (test, {outcome: child})."""
    node = tree._nodes[index]
    if isinstance(node, Leaf):
        return node.classes[0]
    return node.test, {name: nested(tree, child) for name, child in node.branches.items()}


class Reference:
    def __init__(self, instance):
        self.instance = instance
        self.everything = list(range(len(instance.objects)))

    def parts(self, rows, test):
        column, parts = self.instance.tests.index(test), {}
        for row in rows:
            parts.setdefault(self.instance.outcomes[row][column], []).append(row)
        return parts

    def cost(self, test, outcome):
        price = self.instance.costs[self.instance.tests.index(test)]
        return price[outcome] if isinstance(price, dict) else price

    def pairs(self, rows):
        classes = self.instance.classes
        return [(a, b) for a, b in itertools.combinations(rows, 2) if classes[a] != classes[b]]

    def greedy(self, price, rows=None):
        rows = rows or self.everything
        if not self.pairs(rows):
            return self.instance.classes[rows[0]]
        splitting = [test for test in self.instance.tests if len(self.parts(rows, test)) > 1]
        test = min(splitting, key=lambda test: price(rows, test))
        return test, {o: self.greedy(price, part) for o, part in self.parts(rows, test).items()}

    def divide_pairs_ratio(self, rows, test):
        return max(
            self.cost(test, outcome) / (len(self.pairs(rows)) - len(self.pairs(part)))
            for outcome, part in self.parts(rows, test).items()
        )

    def ec2_price(self, rows, test):
        weights = self.instance.weights

        def edges(rows):
            return sum(weights[a] * weights[b] for a, b in self.pairs(rows))

        if not edges(rows):
            weights = [1] * len(weights)
        paid = removed = Fraction(0)
        for outcome, part in self.parts(rows, test).items():
            mass = sum(weights[row] for row in part)
            paid += mass * self.cost(test, outcome)
            removed += mass * (edges(rows) - edges(part))
        return paid / removed if removed else math.inf

    def restrict(self, tree, rows):
        if not self.pairs(rows):
            return self.instance.classes[rows[0]]
        test, children = tree
        kept = {o: self.restrict(children[o], part) for o, part in self.parts(rows, test).items()}
        return (test, kept) if len(kept) > 1 else kept.popitem()[1]

    def costs(self, tree, rows=None):
        """The expected and the worst cost, in that order."""
        if isinstance(tree, str):
            return 0, 0
        test, children = tree
        expected = worst = 0
        for outcome, part in self.parts(rows or self.everything, test).items():
            cost, below = self.cost(test, outcome), self.costs(children[outcome], part)
            expected += below[0] + cost * sum(self.instance.weights[row] for row in part)
            worst = max(worst, below[1] + cost)
        return expected, worst

    def switch(self, cheap, safe, when, rows=None, spent=0, depth=0):
        """Switch at the first node where `when(dearest cost with its test, tests so far)`."""
        rows = rows or self.everything
        if isinstance(cheap, str):
            return cheap
        test, children = cheap
        parts = self.parts(rows, test)
        if when(spent + max(self.cost(test, outcome) for outcome in parts), depth):
            return self.restrict(safe, rows)
        return test, {
            o: self.switch(children[o], safe, when, part, spent + self.cost(test, o), depth + 1)
            for o, part in parts.items()
        }

    def every_switching(self, cheap, safe, rows=None):
        """Each tree that keeps some top part of `cheap`."""
        rows = rows or self.everything
        yield self.restrict(safe, rows)
        if not isinstance(cheap, str):
            test, children = cheap
            parts = self.parts(rows, test)
            choices = [self.every_switching(children[o], safe, part) for o, part in parts.items()]
            for chosen in itertools.product(*choices):
                yield test, dict(zip(parts, chosen, strict=True))
