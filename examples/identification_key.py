"""A key to ten trees, some of which vary. Costs say how hard each feature is to make out."""

from pathlib import Path

import dfep

trees = dfep.read_table(Path(__file__).with_name("trees.csv"), either="/")
key = dfep.solve(trees, minimize="worst-then-expected").tree
print(key)

specimen = {"leaf": "lobed", "arrangement": "opposite"}
print("\nLobed leaves in opposite pairs:", key.classify(specimen))
