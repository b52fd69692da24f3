"""Which checks to run on a dead pump. Costs are minutes, and weights are failures per hundred."""

from pathlib import Path

import dfep

pump = dfep.read_table(Path(__file__).with_name("pump.csv"))
quickest = dfep.solve(pump)
print(quickest)

# A service contract promises a diagnosis within 50 minutes. What does that promise cost?
promised = dfep.solve(pump, max_worst=50)
extra = promised.expected_cost - quickest.expected_cost
print(f"\nNever taking over 50 minutes adds {float(extra)} minutes to the average call.")
