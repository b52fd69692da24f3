"""The decision tree."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

from dfep.models import display, tree_format
from dfep.models.errors import InputError, UnknownOutcomeError
from dfep.models.labels import label, listing
from dfep.models.nodes import Node, Prices, Split, in_preorder
from dfep.models.wording import counted


class Tree:
    """A decision tree in the user's own names. Get one from a solver or from `Tree.from_dict`."""

    def __init__(self, nodes: Sequence[Node], prices: Prices) -> None:
        self._nodes = in_preorder(nodes)  # so a child always stands after its parent
        self._prices = prices  # what the tests cost when the tree was made; may be empty

    def classify(self, ask: Mapping[str, Any] | Callable[[str], Any]) -> str | tuple[str, ...]:
        """Return the class that the answers lead to, or a tuple where a leaf groups several.

        `ask` maps a test's name to its outcome. A callable is asked only for the tests needed.
        """
        if not callable(ask) and not hasattr(ask, "keys"):
            raise InputError(
                f"expected a mapping of tests to outcomes or a callable, not {type(ask).__name__}"
            )
        node = self._nodes[0]
        while isinstance(node, Split):
            if not callable(ask) and node.test not in ask:
                raise UnknownOutcomeError(f"the tree needs an answer for test {node.test!r}")
            answer = label(ask(node.test) if callable(ask) else ask[node.test])
            if answer not in node.branches:
                raise UnknownOutcomeError(
                    f"{answer!r} for test {node.test!r} fits no object here; "
                    f"those left give {listing(list(node.branches))}"
                )
            node = self._nodes[node.branches[answer]]
        return node.classes[0] if len(node.classes) == 1 else node.classes

    def to_dict(self) -> dict[str, Any]:
        """Return the saved form, ready for `json.dump`."""
        return tree_format.dump(self._nodes, self._prices)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Read the saved form of a tree, or of a result that holds one."""
        return cls(*tree_format.parse(data))

    def __str__(self) -> str:
        return display.tree_text(self)

    def __repr__(self) -> str:
        tests = {node.test for node in self._nodes if isinstance(node, Split)}
        return (
            f"<Tree: {counted(len(self._nodes), 'node')}, {counted(len(tests), 'distinct test')}>"
        )

    def _repr_html_(self) -> str:
        return display.tree_html(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and self._nodes == other._nodes

    def __hash__(self) -> int:
        return hash(tuple(node[0] for node in self._nodes))
