"""All that the report says about one tree."""

from dataclasses import dataclass
from typing import Any

from dfep.models.branches import Fork, merge_branches
from dfep.models.instance import Instance
from dfep.models.tree import Tree
from dfep.report.bars import Bar, cost_bars, usage_bars
from dfep.report.phrases import some_of
from dfep.report.traffic import trace
from dfep.report.tree_data import tree_data


@dataclass(frozen=True)
class TreeView:
    nodes: list[dict[str, Any]]
    usage: list[Bar]
    spread: list[Bar]  # this and the rest are empty without an instance
    dearest: str = ""
    unused: str = ""
    counts_objects_twice: bool = False


def view_of(instance: Instance | None, tree: Tree) -> TreeView:
    nodes = merge_branches(tree)
    used = {node.test for node in nodes if isinstance(node, Fork)}
    if instance is None:
        prices = tree._prices
        return TreeView(tree_data(nodes, prices, None, None), usage_bars(nodes, prices, None), [])
    traffic = trace(instance, tree, nodes)
    # The table's costs, not the tree's: a saved tree may be assessed under new ones.
    problem = instance._problem
    prices = {test: problem.price(problem.test_index[test]) for test in used}
    paying = traffic.objects_paying
    return TreeView(
        nodes=tree_data(nodes, prices, instance, traffic),
        usage=usage_bars(nodes, prices, traffic),
        spread=cost_bars(traffic),
        dearest=some_of((instance.objects[place] for place in sorted(paying[max(paying)])), 6),
        unused=some_of((test for test in instance.tests if test not in used), 12),
        counts_objects_twice=sum(map(len, paying.values())) > len(instance.objects),
    )
