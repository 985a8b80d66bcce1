"""Vehicle routing with capacities, as one tour that passes the depot once for each van."""

import numpy as np
from instances import DISTANCES, ORDERS, VAN_LOAD, VANS

import tauten

place = np.append([0] * VANS, range(1, len(ORDERS)))  # of each stop
model = tauten.Model()
following = model.integer(0, len(place) - 1, shape=len(place), name="following")
load = model.integer(ORDERS[place], np.where(place, VAN_LOAD, 0), name="load")  # delivered so far
model.add_circuit(following)
for stop in range(VANS, len(place)):
    model.add((following == stop).implies(load + ORDERS[place[stop]] <= load[stop]))
model.minimize(tauten.element(DISTANCES[:, place], place, following).sum())

print(model.solve())
