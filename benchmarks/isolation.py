"""Measuring one call in a process of its own."""

import multiprocessing
import re
import resource
import sys
from pathlib import Path


def peak_mib():
    if sys.platform == "linux":  # where ru_maxrss would count the parent's peak too
        return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 2**10
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def isolated(task, arguments, cap=None):
    """Run `task(ready, *arguments)`, which calls `ready()` when its set-up is done.

    Returns its result, or None if it is still running `cap` seconds after that.
    """
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(sender, task, arguments))
    process.start()
    sender.close()
    try:
        receiver.recv()
        return receiver.recv() if receiver.poll(cap) else None
    finally:
        process.kill()
        process.join()


def _serve(sender, task, arguments):
    sender.send(task(lambda: sender.send(None), *arguments))
