"""Finding the two trees to combine, within one run's limits."""

from collections.abc import Iterator
from contextlib import contextmanager

from dfep.solvers.run import Run


@contextmanager
def half_of_the_time(run: Run) -> Iterator[None]:
    """Bring the time limit forward, so that the first of two solves leaves time for the second."""
    deadline, stopped = run.deadline, run.stopped
    if deadline != float("inf"):
        run.deadline -= run.seconds_left() / 2
    try:
        yield
    finally:
        run.deadline = deadline
        if run.stopped == "time":
            run.stopped = stopped
        elif run.stopped is not None:
            run.stop(run.stopped)
