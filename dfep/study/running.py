"""A study from start to end: resume, compute the rows that are missing, and sum up."""

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from dfep.models.errors import TooLargeError
from dfep.models.numbers import whole
from dfep.models.wording import counted
from dfep.solvers.run import Run
from dfep.study.journal import open_journal
from dfep.study.plan import MAX_COUNT, Plan
from dfep.study.scheduling import Workers, batches_in_order
from dfep.study.summary import Summary


def run_study(
    plan: Plan,
    count: int,
    hiring: AbstractContextManager[Workers],
    rows_path: Path | None = None,
    progress: Callable[[int], None] = lambda done: None,
) -> Summary:
    """Bring the study up to `count` rows. After Ctrl-C this returns the summary so far."""
    if whole(count, "the number of instances", 1) > MAX_COUNT:
        raise TooLargeError(f"a study may have at most {MAX_COUNT:,} instances")
    summary, run = Summary(plan), Run()
    recording = nullcontext() if rows_path is None else open_journal(rows_path, plan)
    with run.catching_interrupt(), recording as journal:
        if journal is not None:
            summary.add(journal.recover())
        if summary.instances:
            logging.getLogger("dfep").info("Found %s done.", counted(summary.instances, "row"))
        progress(summary.instances)
        if missing := range(summary.instances, count):
            with hiring as workers:
                for rows in batches_in_order(plan, missing, workers, run.must_stop):
                    if journal is not None:
                        journal.append(rows)
                    summary.add(rows)
                    progress(summary.instances)
    summary.interrupted = run.stopped == "interrupt"
    return summary
