"""Outcome costs: a positive screen must be confirmed, so it costs more than a negative one.

The figures are illustrative. They are invented, and are no guide to medical practice.
"""

from pathlib import Path

import dfep

lab = dfep.read_table(Path(__file__).with_name("lab.csv"))
result = dfep.solve(lab)
print(result, end="\n\n")
for name, cost in zip(lab.objects, dfep.evaluate(lab, result.tree).object_costs, strict=True):
    print(f"{name} costs {cost}")
