"""Telling the user how a table was read."""

import logging

_log = logging.getLogger("dfep")


def note(text: str) -> None:
    _log.info("%s", text)


def warn(text: str) -> None:
    _log.warning("warning: %s", text)


def counted(count: int, singular: str, plural: str | None = None) -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"
