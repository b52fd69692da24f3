"""What is proven about a result or a front, in words."""

from typing import NamedTuple

from dfep.models.result import Front, Result, StopReason
from dfep.models.summary import bound_text, scope_text
from dfep.report.points import Point

STOPS: dict[StopReason | None, str] = {
    None: "",
    "time": " The time limit ended the search.",
    "memory": " The memory limit ended the search.",
    "interrupt": " The search was interrupted.",
}
OPTIMA = {
    "expected": "has a lower expected cost",
    "worst": "has a lower worst cost",
    "worst-then-expected": "has a lower worst cost, "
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
    no_tree = _no_tree(result)
    if result.status == "infeasible":
        return Claim(True, "Proven infeasible", f"{no_tree} identifies every object.")
    if result.status == "optimal":
        explanation = f"{no_tree} {OPTIMA[result.minimize]}{_precision(result)}"
        return Claim(True, "Proven optimal", explanation)
    bound = _bound(result) + STOPS[result.stopped]
    if result.tree is None:
        return Claim(False, "No tree found", "One may still exist." + bound)
    return Claim(False, "Not proven optimal", "This tree identifies every object." + bound)


def point_claim(point: Point) -> Claim:
    if point.kind == "front":
        return result_claim(point.result)
    if point.kind == "unproven":
        explanation = "The best found before the search ended." + _bound(point.result)
        return Claim(False, "Not proven optimal", explanation)
    explanation = QUICK_TREES[point.kind] + " It is not held to any limit on depth."
    return Claim(False, "For comparison", explanation)


def front_claim(front: Front) -> Claim:
    count, scope = len(front.points), scope_text(None, front.max_depth, None)
    if not front.complete:
        found = "Better trees, and other points, may exist." if count else "No point was found."
        return Claim(False, "Incomplete front", found + STOPS[front.stopped])
    if count == 0:
        return Claim(True, "Proven infeasible", f"No tree{scope} identifies every object.")
    if count == 1:
        return Claim(True, "No trade-off", f"One tree{scope} is best on both costs at once.")
    explanation = f"One of these {count} trees matches or beats any other{scope}."
    return Claim(True, "Complete front", explanation)


def _no_tree(result: Result) -> str:
    return "No tree" + scope_text(result.max_worst, result.max_depth, result.max_tests)


def _precision(result: Result) -> str:
    cost = result.worst_cost if result.minimize == "worst" else result.expected_cost
    return "." if result.lower_bound in (cost, None) else ", to one part in a billion."


def _bound(result: Result) -> str:
    if not result.lower_bound:
        return ""
    measure, no_tree = "a worst" if result.minimize == "worst" else "an expected", _no_tree(result)
    if result.minimize == "worst-then-expected":
        no_tree += " that is as good in the worst case"
    return f" {no_tree} has {measure} cost below {bound_text(result.lower_bound)}."
