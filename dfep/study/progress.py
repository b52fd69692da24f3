"""What a study says on standard error while it runs."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from dfep.models.families.catalogue import flag
from dfep.study.plan import Plan


def say_what_varies(plan: Plan) -> None:
    varying = {
        "random cells": plan.family == "random",
        "random priors": any(plan.choices.get("skew", ())),
        "random costs": any(kind != "equal" for kind in plan.choices.get("costs", ())),
        **{flag(option): len(values) > 1 for option, values in plan.choices.items()},
        "the local search": plan.steps > 0,
    }
    listed = ", ".join(name for name, varies in varying.items() if varies)
    logging.getLogger("dfep").info("Instances differ by: %s.", listed or "nothing")


@contextmanager
def progress_bar(total: int) -> Iterator[Callable[[int], None]]:
    """Yield a function that takes the number of rows done. Only a terminal shows the bar."""
    console = Console(stderr=True)
    columns = "Instances", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    task = bar.add_task("", total=total)

    def show(done: int) -> None:
        # The bar starts only now, so that it does not cut into the notes about resuming.
        bar.start()
        bar.update(task, completed=done)

    try:
        yield show
    finally:
        if bar.live.is_started:
            bar.stop()
