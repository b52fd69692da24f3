"""Handing over results: text or JSON on standard output, files, and the exit status."""

import logging
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

import typer

from dfep.formats.json_text import json_text
from dfep.formats.saving import check_destination, write
from dfep.models.errors import DfepError
from dfep.models.instance import Instance
from dfep.models.outline import outline
from dfep.models.result import Front, Result
from dfep.models.summary import figure_lines, verdict
from dfep.models.wording import printable

__all__ = ["check_outputs", "deliver", "finish", "print_error", "print_json", "printable"]

INTERRUPTED = 130
log = logging.getLogger("dfep")


def check_outputs(outputs: Iterable[Path] | None, kind: type[Result | Front] = Result) -> None:
    """Call before solving, so that a mistake in `-o` wastes no work.

    That no output is one of the inputs is checked for every command, in `main`.
    """
    for path in outputs or ():
        check_destination(path, kind)


def deliver(
    result: Result,
    instance: Instance,
    *,
    as_json: bool = False,
    outputs: Iterable[Path] | None = None,
    title: str | None = None,
    fields: Mapping[str, Any] | None = None,
    lines: Sequence[str] = (),
    scope: str = "",
    failed: bool = False,
) -> NoReturn:
    """Print a result, write the `-o` files, and exit.

    Args:
        title: of a report, such as the table's name.
        fields: more JSON fields, which are printed and saved.
        lines: more text to end with. Pass users' names through `printable`.
        scope: the bounds that a proof holds within, as in ` with depth at most 3`.
        failed: exit with 1 although there is a tree, as when a guarantee is violated.
    """

    def show() -> None:
        if as_json:
            print_json({**result.to_dict(), **(fields or {})})
        else:
            print(result_text(result, scope, lines))

    if result.tree is None:
        for path in outputs or ():
            if path.suffix.lower() != ".json":
                log.warning("There is no tree to write to %r.", str(path))
        outputs = [path for path in outputs or () if path.suffix.lower() == ".json"]
    finish(
        show,
        lambda path: write(result, path, instance, title, fields),
        outputs,
        status=INTERRUPTED if result.stopped == "interrupt" else int(failed or not result.tree),
    )


def result_text(result: Result, scope: str = "", lines: Sequence[str] = ()) -> str:
    """The tree comes first, so that the figures are still on screen under a long one."""
    parts = []
    if result.tree is not None:
        drawing, abridged = outline(result.tree)
        parts.append(drawing)
        if abridged:
            parts.append("Abridged. For all of it, add -o key.txt, -o report.html or --json.")
    parts += ["\n".join(figure_lines(result)), verdict(result, scope), "\n".join(lines)]
    return "\n\n".join(filter(None, parts))


def finish(
    show: Callable[[], None],
    write_file: Callable[[Path], None],
    outputs: Iterable[Path] | None,
    status: int,
) -> NoReturn:
    """Print and write each file, trying all of them whichever fails, and exit."""
    unprinted = None
    try:
        show()
        sys.stdout.flush()
    except OSError as error:
        unprinted = error
    for path in dict.fromkeys(outputs or ()):
        try:
            write_file(path)
        except DfepError as error:
            print_error(str(error))
            status = status if status == INTERRUPTED else 2
        else:
            log.info("Wrote %s", printable(str(path)))
    if unprinted is not None:
        raise unprinted
    raise typer.Exit(status)


def print_json(data: object) -> None:
    """Print in ASCII, which any terminal and any encoding can take."""
    print(json_text(data))


def print_error(message: str) -> None:
    print("error:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)
