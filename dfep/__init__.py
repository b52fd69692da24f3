"""Find the cheapest way to identify something by running tests, and prove it.

The names in `__all__` are the public interface. All else may change between releases.
"""

from dfep.models.errors import (
    DfepError,
    InputError,
    InvalidTreeError,
    SolverError,
    TooLargeError,
    UnknownOutcomeError,
)
from dfep.models.evaluation import Evaluation, evaluate
from dfep.models.instance import Instance
from dfep.models.result import Front, Progress, Result
from dfep.models.tree import Tree
from dfep.solvers.front import tradeoff
from dfep.solvers.solving import solve

__all__ = [
    "DfepError",
    "Evaluation",
    "Front",
    "InputError",
    "Instance",
    "InvalidTreeError",
    "Progress",
    "Result",
    "SolverError",
    "TooLargeError",
    "Tree",
    "UnknownOutcomeError",
    "evaluate",
    "solve",
    "tradeoff",
]

_LAZY = {
    "read_table": "dfep.formats.table_files",
    "write_table": "dfep.formats.table_files",
    "read_tree": "dfep.formats.tree_files",
    "save": "dfep.formats.saving",
    "divide_pairs": "dfep.solvers.greedy",
    "combine_trees": "dfep.solvers.combining",
    "verify": "dfep.solvers.verifying",
}


def __getattr__(name: str) -> object:
    from importlib import import_module

    if name == "families":
        return import_module("dfep.models.families")
    if name not in _LAZY:
        raise AttributeError(name)
    return getattr(import_module(_LAZY[name]), name)
