"""Where each variant switches. Each rule marks nodes, and a path switches at its first mark."""

import math
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from dfep.solvers.combining.survey import Tier

Marks: TypeAlias = list[NDArray[np.bool_]]  # [depth][node of that tier]


def at_threshold(tiers: list[Tier], threshold: int) -> Marks:
    """Switch where the test could bring the path's cost to the threshold."""
    return [tier.kept_worst >= threshold for tier in tiers]


def at_best_depth(tiers: list[Tier], rho: Fraction, worst: int, height: int) -> Marks:
    """Switch after the best number of tests in the range that the proof averages over.

    With unequal costs, a path also switches rather than spend more than rho times `worst`.
    """
    most = math.floor(rho * height)
    least = min(math.ceil(height * rho**2 / (2 * rho + 2)), most)
    marks = at_threshold(tiers, math.floor(rho * worst) + 1)
    totals, above = [], 0  # the expected cost of switching at each depth, and of what is above it
    kept = np.ones(1, np.bool_)
    for tier, forced in zip(tiers, marks, strict=True):
        reached = kept[tier.parents]
        kept = reached & ~forced
        totals.append(above + int(tier.switched_expected[reached].sum()))
        above += int(tier.kept_expected[kept].sum())
        above += int(tier.switched_expected[reached & forced].sum())
    totals.append(above)
    depths = range(min(least, len(tiers)), min(most, len(tiers)) + 1)
    best = min(depths, key=totals.__getitem__)
    return [forced | (depth == best) for depth, forced in enumerate(marks)]


def wherever_best(tiers: list[Tier], budget: int) -> Marks:
    """From the leaves up, take the lower expected cost within the budget, then the lower worst."""
    marks: Marks = []
    below = None
    for tier in reversed(tiers):
        expected, worst = tier.kept_expected.copy(), tier.kept_worst.copy()
        if below is not None:
            parents, expected_below, worst_below = below
            np.add.at(expected, parents, expected_below)
            np.maximum.at(worst, parents, worst_below)
        gains = (tier.switched_expected < expected) | (
            (tier.switched_expected == expected) & (tier.switched_worst < worst)
        )
        # A node that cannot meet the budget either way passes that on in its worst cost.
        switch = (worst > budget) | (gains & (tier.switched_worst <= budget))
        marks.append(switch)
        expected[switch] = tier.switched_expected[switch]
        worst[switch] = tier.switched_worst[switch]
        below = tier.parents, expected, worst
    return marks[::-1]
