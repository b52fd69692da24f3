"""How far DividePairs is from the optimum on random tables, beside what its theorem allows."""

import dfep

checks = []
for seed in range(50):
    instance = dfep.families.random_table(10, 8, seed=seed, costs="outcome")
    checks += [check for check in dfep.verify(instance).checks if check.name == "divide-pairs"]

worst = max(checks, key=lambda check: check.measured)
print(f"The guarantee holds on {sum(check.holds for check in checks)} of {len(checks)} tables.")
print(f"The worst ratio is {float(worst.measured):.3f}, and the bound {float(worst.bound):.3f}.")
