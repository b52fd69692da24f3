"""Tables in files."""

import csv
import io
import os
import sys
from pathlib import Path
from typing import Any

from dfep.models.atomic import atomic_path
from dfep.models.errors import InputError
from dfep.models.instance import Instance


def _rows(source: str | os.PathLike[str]) -> list[list[str]]:
    try:
        text = sys.stdin.read() if source == "-" else Path(source).read_text("utf-8-sig")
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(source)!r}: {error.strerror}") from error
    return [row for row in csv.reader(io.StringIO(text)) if row]


def read_table(
    source: str | os.PathLike[str],
    *,
    costs: str | os.PathLike[str] | None = None,
    ambiguous: Any = "error",
    unknown: str | None = None,
    transpose: bool = False,
    keep_spelling: bool = False,
) -> Instance:
    """Read a CSV table."""
    header, *rows = _rows(source)
    roles = {name.lower(): index for index, name in enumerate(header)}
    name, kind, weight = (roles.get(role) for role in ("name", "class", "weight"))
    tests = [index for index in range(len(header)) if index not in (name, kind, weight)]
    prices: dict[str, Any] = {}
    if rows[0][0] == "cost":
        cells = rows.pop(0)
        for test in tests:
            cell = cells[test] or "1"
            by_outcome = "=" in cell
            prices[header[test]] = (
                dict(p.split("=") for p in cell.split("|")) if by_outcome else cell
            )
    if costs is not None:
        prices = {row[0]: row[-1] for row in _rows(costs)[1:]}
    names, classes, weights = (
        None if index is None else [row[index] for row in rows] for index in (name, kind, weight)
    )
    outcomes = [[row[test] for test in tests] for row in rows]
    titles = [header[test] for test in tests]
    return Instance(outcomes, classes, weights, prices, names, titles, ambiguous=ambiguous)


def table_text(instance: Instance) -> str:
    """Return an instance as CSV."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["name", "class", "weight", *instance.tests])
    costs = [
        "|".join(f"{o}={c}" for o, c in cost.items()) if isinstance(cost, dict) else cost
        for cost in instance.costs
    ]
    writer.writerow(["cost", "", "", *costs])
    for *roles, cells in zip(
        instance.objects, instance.classes, instance._weights, instance.outcomes, strict=True
    ):
        writer.writerow([*roles, *cells])
    return text.getvalue()


def write_table(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write an instance as CSV."""
    with atomic_path(path) as draft:
        draft.write_text(table_text(instance), "utf-8")
