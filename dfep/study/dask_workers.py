"""The workers of a Dask cluster. Its scheduler gives a lost worker's batches to the others."""

import logging
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import lru_cache, partial
from importlib import import_module

from dfep.models.errors import InputError, SolverError
from dfep.study.rows import compute_batch
from dfep.study.scheduling import Workers

CONNECT_SECONDS = 10


@contextmanager
def dask_workers(address: str) -> Iterator[Workers]:
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise SolverError("--scheduler needs the dask extra (pip install 'dfep[dask]')") from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from error

    @lru_cache(1)
    def threads_at(_second: int) -> int:
        return max(int(sum(client.nthreads().values())), 1)

    try:
        if not client.nthreads():
            logging.getLogger("dfep").info("The cluster has no workers yet; waiting for some.")
        executor = client.get_executor(pure=False)
        # Workers come and go, so count them again each second.
        yield Workers(
            partial(executor.submit, compute_batch), lambda: threads_at(int(time.monotonic()))
        )
    except (distributed.KilledWorker, CancelledError, ImportError, OSError) as error:
        raise SolverError(
            f"the Dask cluster failed ({str(error) or type(error).__name__}); its scheduler "
            "must stay up, and it and every worker need this version of dfep"
        ) from error
    finally:
        client.close()
