"""What is proven about a result or a front, in words."""

from typing import NamedTuple

from dfep.models.numbers import show
from dfep.models.result import Front, Result, StopReason
from dfep.report.points import Point

STOPS: dict[StopReason | None, str] = {
    None: "",
    "time": " The time limit ended the search.",
    "memory": " The memory limit ended the search.",
    "interrupt": " The search was interrupted.",
}
LIMITS = ", within any limits that were set"  # a result does not record them
OPTIMA = {
    "expected": "No tree has a lower expected cost",
    "worst": "No tree has a lower worst cost",
    "worst-then-expected": "No tree has a lower worst cost, "
    "and none with this worst cost has a lower expected cost",
}
QUICK_TREES = {
    "combined": "Follows the front's tree of least expected cost, and switches to its tree of "
    "least worst cost where a path would grow too dear.",
    "divide-pairs": "A greedy tree that aims at a low worst cost.",
    "ec2": "A greedy tree that aims at a low expected cost.",
}


class Claim(NamedTuple):
    proven: bool
    headline: str
    explanation: str


def result_claim(result: Result) -> Claim:
    if result.status == "infeasible":
        return Claim(True, "Proven infeasible", "No tree can keep within the limits that were set.")
    if result.status == "optimal":
        return Claim(True, "Proven optimal", OPTIMA[result.minimize] + _caveats(result))
    bound = _bound(result, "No tree") + STOPS[result.stopped]
    if result.tree is None:
        return Claim(False, "No tree found", "One may still exist." + bound)
    return Claim(False, "Not proven optimal", "This tree identifies every object." + bound)


def point_claim(point: Point) -> Claim:
    no_tree = f"No tree with a worst cost of at most {show(point.worst)}"
    if point.kind == "front":
        explanation = f"{no_tree} has a lower expected cost{_caveats(point.result)}"
        return Claim(True, "Proven optimal", explanation)
    if point.kind == "unproven":
        explanation = "The best found before the search ended." + _bound(point.result, no_tree)
        return Claim(False, "Not proven optimal", explanation)
    explanation = QUICK_TREES[point.kind] + " It is not held to any limit on depth."
    return Claim(False, "For comparison", explanation)


def front_claim(front: Front) -> Claim:
    count = len(front.points)
    if not front.complete:
        found = "Better trees, and other points, may exist." if count else "No point was found."
        return Claim(False, "Incomplete front", found + STOPS[front.stopped])
    if count == 0:
        return Claim(True, "Proven infeasible", "No tree can keep within the limits that were set.")
    if count == 1:
        return Claim(True, "No trade-off", f"One tree is best on both costs at once{LIMITS}.")
    explanation = f"One of these {count} trees matches or beats any other{LIMITS}."
    return Claim(True, "Complete front", explanation)


def _caveats(result: Result) -> str:
    cost = result.worst_cost if result.minimize == "worst" else result.expected_cost
    exact = result.lower_bound in (cost, None)
    return LIMITS + ("." if exact else ", to one part in a billion.")


def _bound(result: Result, no_tree: str) -> str:
    if not result.lower_bound:
        return ""
    measure = "a worst" if result.minimize == "worst" else "an expected"
    if result.minimize == "worst-then-expected":
        no_tree += " that is as good in the worst case"
    return f" {no_tree} has {measure} cost below {show(result.lower_bound)}{LIMITS}."
