"""Time the table reader, and show that its time and memory grow linearly.

Run as `python -m benchmarks.reading`. Each table is read in a fresh process.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import dfep
from benchmarks.isolation import isolated, peak_mib

WORDS = np.array(["yes", "no", "low", "medium", "high"])


def write_random_table(path: Path, rows: int, tests: int) -> None:
    rng = np.random.default_rng(0)
    with path.open("w", encoding="utf-8") as file:
        print("name,class,weight", *(f"test {test}" for test in range(tests)), sep=",", file=file)
        for row in range(rows):
            cells = ",".join(WORDS[rng.integers(len(WORDS), size=tests)].tolist())
            print(f"item {row},class {row % 50},{rng.random():.6f},{cells}", file=file)


def measure(ready: Callable[[], None], path: Path) -> tuple[float, float]:
    """Return the seconds that reading takes, and the MiB by which it raises the peak memory."""
    read_table = dfep.read_table
    ready()
    before, start = peak_mib(), time.perf_counter()
    read_table(path)
    return time.perf_counter() - start, peak_mib() - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[25_000, 100_000, 400_000])
    parser.add_argument("--tests", type=int, default=100)
    arguments = parser.parse_args()
    print("| Rows | Tests | File (MiB) | Seconds | Memory (MiB) | ns per cell | Bytes per cell |")
    print("|---:|---:|---:|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for rows in arguments.rows:
            write_random_table(path, rows, arguments.tests)
            seconds, memory = isolated(measure, (path,))
            cells = rows * arguments.tests
            print(
                f"| {rows:,} | {arguments.tests:,} | {path.stat().st_size / 2**20:.0f} "
                f"| {seconds:.2f} | {memory:.0f} | {seconds * 1e9 / cells:.0f} "
                f"| {memory * 2**20 / cells:.0f} |"
            )


if __name__ == "__main__":
    main()
