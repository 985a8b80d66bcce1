"""Vehicle routing with capacities and time windows. The argument is the number of customers, or else 100."""

import numpy as np
from instances import UNLOADING, VAN_LOAD, deliveries

import tauten

minutes, orders, windows = deliveries()
tails, heads = np.nonzero(~np.eye(len(orders), dtype=bool))
model = tauten.Model()
driven = model.boolean(len(tails))
travel = minutes[tails, heads] + UNLOADING * (tails > 0)
model.add_routes(tails, heads, driven, demands=orders, capacity=VAN_LOAD, travel=travel, windows=windows)
model.minimize(minutes[tails, heads] @ driven)

print(model.solve(time_limit=20))
