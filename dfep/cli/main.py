"""The entry point: the commands, and the exit status for each kind of failure."""

import logging
import sys
from importlib import import_module

import typer

from dfep.models.errors import DfepError, InvalidTreeError

app = typer.Typer(
    help="Find the cheapest way to identify something by running tests, and prove it.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback()
def _options() -> None:
    pass


def main() -> None:
    for name in ("solve", "combine", "tradeoff", "verify", "evaluate", "study", "generate", "ask"):
        if name in sys.argv[1:2]:
            app.command(name)(import_module(f"dfep.cli.{name}").command)
    logging.basicConfig(format="%(message)s")
    logging.getLogger("dfep").setLevel(logging.INFO)
    try:
        app(prog_name="dfep")
    except DfepError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(1 if isinstance(error, InvalidTreeError) else 2)
