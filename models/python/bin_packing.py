"""Bin packing: put every item in a bin, and use the fewest bins."""

from instances import BIN_SIZE, WEIGHTS

import tauten

model = tauten.Model()
holds = model.boolean(shape=(len(WEIGHTS), len(WEIGHTS)), name="holds")  # bin, item
is_used = model.boolean(shape=len(WEIGHTS), name="is_used")
model.add(holds.sum(axis=0) == 1)
model.add(holds @ WEIGHTS <= BIN_SIZE * is_used)
model.minimize(is_used.sum())

print(model.solve())
