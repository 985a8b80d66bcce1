"""Nurse rostering: staff every shift fairly, and grant as many requests as possible."""

from instances import FEWEST_SHIFTS, MOST_SHIFTS, ON_DUTY, REQUESTS

import tauten

model = tauten.Model()
works = model.boolean(shape=REQUESTS.shape, name="works")  # nurse, day, shift
model.add(works.sum(axis=0) == ON_DUTY)
model.add(works.sum(axis=2) <= 1)
model.add(works.sum(axis=(1, 2)).isin(range(FEWEST_SHIFTS, MOST_SHIFTS + 1)))
model.add(works[:, :-1, -1].implies(~works[:, 1:, 0]))  # no morning after a night
model.maximize((REQUESTS * works).sum())

print(model.solve())
