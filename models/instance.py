"""The instance: objects, their classes and priors, and tests with their costs."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np

from dfep.models.columns import Column, as_list, encode, is_missing
from dfep.models.combinations import expand
from dfep.models.costs import price_tests
from dfep.models.errors import InputError
from dfep.models.labels import label
from dfep.models.merging import classify_merged, inseparable_error, merge_rows
from dfep.models.numbers import exact, scale
from dfep.models.problem import Problem


class Instance:
    """A table of objects and tests. Names of every kind are kept as text.

    Args:
        outcomes: a row per object and a column per test. A cell that is a set means that the
            object may give any of those outcomes; its combinations share its weight equally.
        classes: what must be found out. By default each object's name is its class.
        weights: relative priors, equal by default.
        costs: per test a number or `{outcome: number}`, in which `"*"` stands for the other
            outcomes. A list in test order, or a mapping by test name. 1 by default.
        objects: names, by default `s1`, `s2`, ...
        tests: names, by default `t1`, `t2`, ...
        ambiguous: `"group"` makes equal rows of different classes a class of their own.

    >>> Instance([["yes"], ["no"]], objects=["flu", "cold"], weights=[1, 3]).weights
    (Fraction(1, 4), Fraction(3, 4))
    """

    def __init__(
        self,
        outcomes: Iterable[Iterable[Any]],
        classes: Iterable[Any] | None = None,
        weights: Iterable[Any] | None = None,
        costs: Iterable[Any] | Mapping[Any, Any] | None = None,
        objects: Iterable[Any] | None = None,
        tests: Iterable[Any] | None = None,
        *,
        ambiguous: Literal["error", "group"] = "error",
    ) -> None:
        count, columns = encode(outcomes)
        self._assemble(count, columns, classes, weights, costs, objects, tests, ambiguous)

    @classmethod
    def from_frame(
        cls,
        frame: Any,
        *,
        name_column: str | None = None,
        class_column: str | None = None,
        weight_column: str | None = None,
        ignore: str | Iterable[str] = (),
        costs: Mapping[Any, Any] | None = None,
        ambiguous: Literal["error", "group"] = "error",
        unknown: Literal["outcome", "any"] | None = None,
        either: str | None = None,
        transpose: bool = False,
        keep_spelling: bool = False,
        decimal: Literal["point", "comma"] | None = None,
    ) -> "Instance":
        """Read a pandas DataFrame as `read_table` reads a file, with the same options.

        A missing value is a blank cell. An index of names counts as the first column.
        """
        # The table reader builds on this module, so it cannot be imported first.
        from dfep.models.table.frames import frame_grid
        from dfep.models.table.options import TableOptions
        from dfep.models.table.reading import read_grid

        options = TableOptions(
            name_column=name_column,
            class_column=class_column,
            weight_column=weight_column,
            ignore=ignore or (),
            ambiguous=ambiguous,
            unknown=unknown,
            either=either,
            transpose=transpose,
            keep_spelling=keep_spelling,
            header_row=1,
            decimal=decimal,
        )
        return read_grid(frame_grid(frame), options, costs)

    @classmethod
    def _from_columns(
        cls,
        count: int,
        columns: Sequence[Column],
        classes: object = None,
        weights: object = None,
        costs: object = None,
        objects: object = None,
        tests: object = None,
        ambiguous: str = "error",
        place: Callable[[int], str] | None = None,
    ) -> Self:
        """Build from cells that are coded already. Every value of a column must occur in it.

        `place` says for messages where an object stands in the user's file.
        """
        instance = cls.__new__(cls)
        instance._assemble(
            count, columns, classes, weights, costs, objects, tests, ambiguous, place
        )
        return instance

    def _assemble(
        self,
        count: int,
        columns: Sequence[Column],
        classes: object,
        weights: object,
        costs: object,
        objects: object,
        tests: object,
        ambiguous: str,
        place: Callable[[int], str] | None = None,
    ) -> None:
        if ambiguous not in ("error", "group"):
            raise InputError(f"ambiguous must be 'error' or 'group', not {ambiguous!r}")
        if count == 0:
            raise InputError("the table has no objects")
        self._columns = columns
        self._objects = _names(objects, "objects", count, "s")
        self._classes = self._objects if classes is None else _names(classes, "classes", count, "")
        self._tests = _names(tests, "tests", len(columns), "t")
        _require_distinct(self._tests)
        self._weights = _integer_weights(weights, self._objects)
        outcomes = tuple(column.outcomes for column in columns)
        integer_costs, cost_unit = _integer_costs(price_tests(costs, self._tests, outcomes))

        # Combination i belongs to object `_owners[i]`, and is row `_rows[i]` of the problem.
        codes, self._owners = expand(columns, self._objects, self._tests)
        firsts, self._rows = merge_rows(codes)
        row_classes, leaves = classify_merged(self._rows, self._owners, self._classes)
        mixed = np.array([len(leaf) > 1 for leaf in leaves])[row_classes][self._rows]
        if ambiguous == "error" and mixed.any():
            raise inseparable_error(
                self._rows[mixed], self._owners[mixed], self._objects, self._classes, place
            )
        self._problem = Problem(
            codes=codes if len(firsts) == len(codes) else codes[firsts],
            classes=row_classes,
            weights=self._row_weights(len(firsts)),
            costs=integer_costs,
            cost_unit=cost_unit,
            tests=self._tests,
            outcomes=outcomes,
            leaves=leaves,
        )

    def _row_weights(self, row_count: int) -> list[int]:
        shares = self._weights
        if len(self._owners) > len(shares):
            counts = np.bincount(self._owners).tolist()
            shares, _ = scale(list(map(Fraction, shares, counts)), "weights")
        weights = [0] * row_count
        for row, owner in zip(self._rows.tolist(), self._owners.tolist(), strict=True):
            weights[row] += shares[owner]
        return weights

    @property
    def objects(self) -> tuple[str, ...]:
        """The objects' names, which may repeat."""
        return self._objects

    @property
    def tests(self) -> tuple[str, ...]:
        """The tests' names."""
        return self._tests

    @property
    def classes(self) -> tuple[str, ...]:
        """Each object's class."""
        return self._classes

    @cached_property
    def weights(self) -> tuple[Fraction, ...]:
        """Each object's prior. They sum to 1."""
        total = sum(self._weights)
        return tuple(Fraction(weight, total) for weight in self._weights)

    @cached_property
    def costs(self) -> tuple[Fraction | dict[str, Fraction], ...]:
        """Each test's cost, by outcome where that matters."""
        return tuple(self._problem.price(test) for test in range(len(self._tests)))

    @cached_property
    def outcomes(self) -> tuple[tuple[str | frozenset[str], ...], ...]:
        """Each object's outcome for each test, or the set of those that it may give."""
        columns = []
        for codes, values in self._columns:
            cells = [value[0] if len(value) == 1 else frozenset(value) for value in values]
            columns.append([cells[code] for code in codes.tolist()])
        return tuple(zip(*columns, strict=True)) if columns else ((),) * len(self._objects)

    def __repr__(self) -> str:
        return (
            f"<Instance: {len(self._objects)} objects, {len(self._tests)} tests, "
            f"{len(self._problem.leaves)} classes>"
        )


def problem_of(instance: Instance) -> Problem:
    """Return the solvers' view of an instance that a user passed."""
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, not {type(instance).__name__}; "
            "make one with dfep.read_table(path) or dfep.Instance(outcomes)"
        )
    return instance._problem


def _names(given: object, what: str, count: int, prefix: str) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{prefix}{number}" for number in range(1, count + 1))
    names = as_list(given, what)
    if len(names) != count:
        raise InputError(f"the outcomes call for {count} {what}, but {len(names)} are given")
    if set(map(type, names)) <= {str, int}:
        return tuple(map(str, names))
    for number, name in enumerate(names, 1):
        if is_missing(name):
            raise InputError(f"entry {number} of the {what} is missing")
    return tuple(map(label, names))


def _require_distinct(tests: Sequence[str]) -> None:
    for name, count in Counter(tests).items():
        if count > 1:
            places = " and ".join(str(n) for n, test in enumerate(tests, 1) if test == name)
            raise InputError(f"the tests in columns {places} share the name {name!r}")


def _integer_weights(given: object, objects: Sequence[str]) -> list[int]:
    if given is None:
        return [1] * len(objects)
    values = as_list(given, "weights")
    if len(values) != len(objects):
        raise InputError(f"there are {len(objects)} objects but {len(values)} weights")
    pairs = zip(values, objects, strict=True)
    weights, _ = scale(
        [exact(value, f"the weight of {name!r}") for value, name in pairs], "weights"
    )
    if not any(weights):
        raise InputError("the weights sum to zero; at least one must be positive")
    return weights


def _integer_costs(prices: list[list[Fraction]]) -> tuple[list[list[int]], Fraction]:
    # Large tables repeat a few Fraction objects, which are slow to hash by value.
    distinct = {id(price): price for test in prices for price in test}
    integers, unit = scale(list(distinct.values()), "costs")
    scaled = dict(zip(distinct, integers, strict=True))
    return [[scaled[id(price)] for price in test] for test in prices], unit
