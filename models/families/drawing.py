"""Seeded priors and costs."""

from collections.abc import Sequence
from typing import Literal, TypeAlias, get_args

import numpy as np

from dfep.models.columns import Column
from dfep.models.errors import InputError
from dfep.models.labels import suggestion
from dfep.models.numbers import Number, exact, whole

CostKind: TypeAlias = Literal["equal", "fixed", "outcome"]
Random: TypeAlias = np.random.RandomState

MAX_SKEW = 100
MAX_COST = 10**9


def seeded(seed: int, *stream: int) -> Random:
    """Return a source of numbers that, unlike numpy's Generator, is the same in every release."""
    return np.random.RandomState(np.random.PCG64([whole(seed, "the seed"), *stream]))


def zipf_weights(count: int, skew: Number, random: Random) -> list[int]:
    """Return whole weights in random order, the r-th largest in proportion to 1 / r**skew."""
    exponent = exact(skew, "skew")
    if exponent > MAX_SKEW:
        raise InputError(f"skew must be at most {MAX_SKEW}")
    ranks = random.permutation(count) + 1.0
    weights = np.maximum(np.rint(100 * count * ranks ** -float(exponent)), 1)
    return [int(weight) for weight in weights]


def random_costs(
    columns: Sequence[Column], kind: str, max_cost: int, random: Random
) -> list[int] | list[dict[str, int]] | None:
    """Return whole costs from 1 to `max_cost`: one per test, one per outcome, or none."""
    if kind not in get_args(CostKind):
        raise InputError(f"costs cannot be {kind!r}; {suggestion(str(kind), get_args(CostKind))}")
    if whole(max_cost, "max_cost", 1) > MAX_COST:
        raise InputError(f"max_cost must be at most {MAX_COST:,}")

    def draw(count: int) -> list[int]:
        return [int(cost) for cost in random.randint(1, max_cost + 1, count, np.int64)]

    if kind == "outcome":
        return [dict(zip(c.outcomes, draw(len(c.values)), strict=True)) for c in columns]
    return draw(len(columns)) if kind == "fixed" else None
