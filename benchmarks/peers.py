"""dfep beside STreeD, pydl8.5 and pytrees, on one thread.

    python -m benchmarks.peers [--data FOLDER] [--shuffle SEED] [--cap SECONDS]

FOLDER holds CSV tables of 0s and 1s with the class last. Times run from arrays in memory to the
tree, after a warm-up on a tiny table, and are the least of up to five runs within a second.
Memory is what the solve adds to the process's peak. Every tree is checked, and a peer whose
answer is wrong is not counted.
"""

import argparse
import os
import statistics
import time
import warnings
from pathlib import Path

import numpy as np

import dfep
from benchmarks.contenders import FOR_EXPECTED, FOR_WORST, walk
from benchmarks.isolation import isolated, peak_mib

GENERATED = {
    "2 classes, 60 x 30": {"objects": 60, "tests": 30, "classes": 2},
    "2 classes, 120 x 24": {"objects": 120, "tests": 24, "classes": 2},
    "4 classes, 80 x 20": {"objects": 80, "tests": 20, "classes": 4},
    "sparse, 30 x 20": {"objects": 30, "tests": 20, "density": 0.2},
    "dense, 50 x 25": {"objects": 50, "tests": 25},
}


def tables(folder, skip):
    if folder is None:
        for name, options in GENERATED.items():
            instance = dfep.families.random_table(seed=0, **options)
            yield name, np.array(instance.outcomes).astype(np.int32), instance.classes
        return
    for path in sorted(folder.glob("*.csv")):
        if path.stem not in skip:
            cells = np.loadtxt(path, delimiter=",", skiprows=1, dtype=np.int32)
            yield path.stem, cells[:, :-1], cells[:, -1]


def measure(ready, contender, cells, classes, depth):
    warnings.simplefilter("ignore")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    tiny = np.array([[0, 0], [0, 1], [1, 0], [1, 1]], np.int32)
    contender(tiny, np.array([0, 1, 1, 0], np.int32), depth and 2)
    baseline, times = peak_mib(), []
    ready()
    while len(times) < 5 and sum(times) < 1:
        start = time.perf_counter()
        tree = contender(cells, classes, depth)
        times.append(time.perf_counter() - start)
    return min(times), peak_mib() - baseline, walk(cells, classes, *tree)


def compare(name, contenders, cells, classes, depth, cap):
    """Print a row. Returns the optimum and the ratio, both None if dfep timed out."""
    optimum, seconds, entries = None, {}, []
    for solver, contender in contenders.items():
        measured = isolated(measure, (contender, cells, classes, depth), cap)
        if measured is None:
            seconds[solver] = cap
            entries.append(f"over {cap:g}")
            continue
        elapsed, memory, walked = measured
        valid = walked is not None and walked[0] <= (depth or walked[0])
        value = walked[1 if depth else 0] if valid else None
        if solver == "dfep":
            optimum = value
        if (solver == "dfep" and not valid) or (valid and optimum and value < optimum):
            raise SystemExit(f"dfep is wrong on {name}: {solver} found {walked}")
        if valid and value == (optimum or value):
            seconds[solver] = elapsed
        entries.append(f"{elapsed:.3g} ({memory:.0f} MiB)" if solver in seconds else "wrong")
    own = seconds.pop("dfep")
    ratio = min(seconds.values()) / own if seconds and optimum else None
    shown = f"{optimum}/{len(cells)}" if depth and optimum else optimum
    print(f"| {name} | {shown} | {' | '.join(entries)} | {ratio or 0:,.1f} |", flush=True)
    return optimum, ratio


def section(title, contenders, questions, cap):
    print(f"\n{title}\n\n| Table | Optimum | {' | '.join(contenders)} | Ratio |")
    print("|---" * (len(contenders) + 3) + "|")
    rows = [compare(name, contenders, *question, cap) for name, *question in questions]
    ratios = [ratio for _, ratio in rows if ratio]
    if ratios:
        mean = statistics.geometric_mean(ratios)
        print(f"\nGeometric mean of the ratio to the best peer: {mean:,.1f} ({len(ratios)} tables)")
    return [optimum for optimum, _ in rows]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, help="generated tables by default")
    parser.add_argument("--skip", nargs="*", default=[], help="names of tables to leave out")
    parser.add_argument("--shuffle", type=int, metavar="SEED", help="permute rows and columns")
    parser.add_argument("--cap", type=float, default=30, help="seconds for each solve")
    arguments = parser.parse_args()
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")
    loaded = []
    for name, cells, labels in tables(arguments.data, arguments.skip):
        classes = np.unique(labels, return_inverse=True)[1].astype(np.int32)
        if arguments.shuffle is not None:
            rows, columns = map(np.random.default_rng(arguments.shuffle).permutation, cells.shape)
            cells, classes = cells[rows][:, columns], classes[rows]
        loaded.append((name, np.ascontiguousarray(cells), classes))
    questions = [(*table, None) for table in loaded]
    depths = section("Least worst cost, in seconds", FOR_WORST, questions, arguments.cap)
    questions = [(*table, depth) for table, depth in zip(loaded, depths, strict=True) if depth]
    section("Least expected cost at that depth, in seconds", FOR_EXPECTED, questions, arguments.cap)


if __name__ == "__main__":
    main()
