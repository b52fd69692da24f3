"""The methods by name, and the options that each can honour."""

import importlib.util
import logging
from functools import cache, partial

from dfep.models.errors import InputError, SolverError
from dfep.models.labels import suggestion
from dfep.models.problem import Problem
from dfep.solvers.best import Best, Method
from dfep.solvers.dp import SubsetDp
from dfep.solvers.greedy import divide_pairs_tree, ec2_tree
from dfep.solvers.programs.few_tests import FewTests
from dfep.solvers.programs.program import FORMATS

_BOUNDS = {"max_worst", "max_depth"}
HONOURED = {
    "search": {*_BOUNDS, "threads", "memory_limit"},
    "dp": {*_BOUNDS, "memory_limit"},
    "cpsat": {*_BOUNDS, "max_tests", "threads", "export_model"},
    "milp": {*_BOUNDS, "max_tests", "threads", "export_model", "milp_solver"},
    "divide-pairs": set(),
    "ec2": set(),
}
GREEDY = {"divide-pairs": divide_pairs_tree, "ec2": ec2_tree}

# For `max_tests` on a table too large for an integer program: `milp`'s branching on which tests to
# keep, with each branch solved by the search.
BRANCHING = "branching"
SMALL_MODEL_CELLS = 300


class Greedy:
    def __init__(self, name: str) -> None:
        self.build = GREEDY[name]

    def improve(self, best: Best) -> None:
        best.offer(self.build(best.problem, best.run.check))


def resolve(method: str, problem: Problem, **options: object) -> str:
    """Return the method to run, having checked that it honours every option that is set."""
    given = {name for name, value in options.items() if value is not None}
    if options.get("threads") == 1:
        given.remove("threads")
    if method == "auto":
        method = _choose(problem, given, str(options.get("export_model")))
        if method in (BRANCHING, "dp"):
            return method
    if not isinstance(method, str) or method not in HONOURED:
        known = ["auto", *HONOURED]
        raise InputError(f"there is no method {method!r}; {suggestion(str(method), known)}")
    for option in sorted(given - HONOURED[method]):
        able = " or ".join(name for name, honoured in HONOURED.items() if option in honoured)
        raise InputError(
            f"method {method} cannot honour {option} (--{option.replace('_', '-')}); {able} can"
        )
    if method == "search" and not has_kernel():
        raise SolverError("dfep was installed without its kernel; reinstall with a C++ compiler")
    return method


def _choose(problem: Problem, given: set[str], export_model: str) -> str:
    if "export_model" in given and "milp_solver" not in given:
        return "milp" if export_model.endswith(FORMATS["milp"]) else "cpsat"
    if "milp_solver" in given:
        return "milp"
    if "max_tests" in given:
        small = problem.codes.size <= SMALL_MODEL_CELLS and "memory_limit" not in given
        return "milp" if small or not has_kernel() else BRANCHING
    if has_kernel():
        return "search"
    _say_kernel_is_missing()
    return "dp"


def open_method(
    name: str, problem: Problem, milp_solver: str | None = None, export_model: str | None = None
) -> Method:
    """Bind a resolved method to a problem. Back ends are slow to import, so that happens here."""
    if name in GREEDY:
        return Greedy(name)
    if name == "search":
        from dfep.solvers.search import Search

        return Search(problem)
    if name == BRANCHING:
        return FewTests(partial(open_method, "search"))
    if name == "cpsat":
        from dfep.solvers.cpsat import CpSat

        return CpSat(problem, export_model)
    if name == "milp":
        from dfep.solvers.milp import Milp

        return Milp(problem, export_model, milp_solver)
    return SubsetDp(problem)


@cache
def has_kernel() -> bool:
    return importlib.util.find_spec("dfep.solvers._kernel") is not None


@cache
def _say_kernel_is_missing() -> None:
    logging.getLogger("dfep").warning(
        "dfep was installed without its C++ kernel, so it uses the much slower Python DP"
    )
