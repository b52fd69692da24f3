"""Equal rows: merging them, and dealing with those of different classes."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from dfep.models.columns import Codes
from dfep.models.errors import InputError
from dfep.models.labels import listing

GROUPS_SHOWN = 10
NAMES_SHOWN = 8


def merge_rows(codes: Codes) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the first row of each set of equal rows, and the number of the set that each is in."""
    seen: dict[bytes, int] = {}
    merged = np.array([seen.setdefault(row.tobytes(), len(seen)) for row in codes], np.intp)
    return np.unique(merged, return_index=True)[1], merged


def classify_merged(
    merged: NDArray[np.intp], owners: NDArray[np.intp], classes: Sequence[str]
) -> tuple[NDArray[np.intp], list[tuple[str, ...]]]:
    """Return each merged row's class code, and the one or more class names behind each code."""
    names: list[set[str]] = [set() for _ in range(int(merged.max()) + 1)]
    for row, owner in zip(merged.tolist(), owners.tolist(), strict=True):
        names[row].add(classes[owner])
    leaves: dict[tuple[str, ...], int] = {}
    codes = [leaves.setdefault(tuple(sorted(group)), len(leaves)) for group in names]
    return np.array(codes, np.intp), list(leaves)


def inseparable_error(
    rows: NDArray[np.intp],
    owners: NDArray[np.intp],
    objects: Sequence[str],
    classes: Sequence[str],
    place: Callable[[int], str] | None,
) -> InputError:
    """Describe the objects `owners`, which share the merged rows `rows` with other classes."""
    members: dict[int, dict[int, None]] = {}
    for row, owner in zip(rows.tolist(), owners.tolist(), strict=True):
        members.setdefault(row, {})[owner] = None
    groups = list(dict.fromkeys(tuple(group) for group in members.values()))
    lines = []
    for group in groups[:GROUPS_SHOWN]:
        names = [objects[owner] for owner in group]
        kinds = list(dict.fromkeys(classes[owner] for owner in group))
        details = [", ".join(map(place, group[:NAMES_SHOWN]))] if place else []
        details += [f"classes {listing(kinds)}"] * (kinds != names)
        lines.append(
            f"  {listing(names, NAMES_SHOWN)}" + f" ({'; '.join(details)})" * bool(details)
        )
    if len(groups) > GROUPS_SHOWN:
        lines.append(f"  and {len(groups) - GROUPS_SHOWN} more groups")
    return InputError(
        "no test tells these rows apart, yet their classes differ:\n"
        + "\n".join(lines)
        + "\nAdd a test that separates them, or give them one class, or let each group end in one "
        'leaf that lists its classes: --ambiguous group (in Python, ambiguous="group").'
    )
