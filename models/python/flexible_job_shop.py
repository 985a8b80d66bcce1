"""A flexible job shop: each step of a job follows the one before, on a machine of its choice."""

from instances import DURATIONS

import tauten

model = tauten.Model()
start = model.integer(0, DURATIONS.sum(), shape=DURATIONS.shape[:2], name="start")  # job, step
uses = model.boolean(shape=DURATIONS.shape, name="uses")  # job, step, machine
end = start + (DURATIONS * uses).sum(axis=2)
model.add(uses.sum(axis=2) == 1)
model.add(end[:, :-1] <= start[:, 1:])
for m in range(DURATIONS.shape[2]):
    model.add_disjunctive(start.ravel(), durations=DURATIONS[..., m].ravel(), present=uses[..., m].ravel())
model.minimize(end[:, -1].max())

print(model.solve())
