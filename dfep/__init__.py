"""Find the cheapest way to identify something by running tests, and prove it.

The names in `__all__` are the public interface. All else may change between releases.
"""

import logging

from dfep.formats.saving import save
from dfep.formats.table_files import read_table, write_table
from dfep.formats.tree_files import read_tree
from dfep.models import families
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
from dfep.solvers.combining import combine_trees
from dfep.solvers.front import tradeoff
from dfep.solvers.greedy import divide_pairs
from dfep.solvers.solving import solve
from dfep.solvers.verifying import verify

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
    "combine_trees",
    "divide_pairs",
    "evaluate",
    "families",
    "read_table",
    "read_tree",
    "save",
    "solve",
    "tradeoff",
    "verify",
    "write_table",
]

logging.getLogger("dfep").addHandler(logging.NullHandler())
