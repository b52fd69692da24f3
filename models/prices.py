"""The costs that a tree carries with it, for showing."""

from fractions import Fraction

from dfep.models.nodes import Prices
from dfep.models.numbers import show


def price_of(prices: Prices, test: str, outcome: str) -> Fraction | None:
    price = prices.get(test)
    return price[outcome] if isinstance(price, dict) else price


def worth_showing(prices: Prices) -> Prices:
    """Return no prices where every test costs 1, since they would only be noise."""
    return {} if all(price == 1 for price in prices.values()) else prices


def on_test(prices: Prices, test: str) -> str:
    """Return ` (cost 5)` for a test whose cost is fixed."""
    price = prices.get(test)
    return f" (cost {show(price)})" if isinstance(price, Fraction) else ""


def on_branch(prices: Prices, test: str, outcomes: tuple[str, ...]) -> str:
    """Return ` (cost 5)` or ` (cost 5 to 40)` for outcomes that have costs of their own."""
    price = prices.get(test)
    if not isinstance(price, dict):
        return ""
    costs = [price[outcome] for outcome in outcomes]
    least, most = min(costs), max(costs)
    return f" (cost {show(least)})" if least == most else f" (cost {show(least)} to {show(most)})"
