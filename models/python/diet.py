"""A diet: the cheapest whole portions that meet every need. For any amounts, use `model.real`."""

from instances import MOST_PORTIONS, NEEDS, NUTRIENTS, PRICES

import tauten

model = tauten.Model()
portions = model.integer(0, MOST_PORTIONS, shape=len(PRICES), name="portions")
model.add(portions @ NUTRIENTS >= NEEDS)
model.minimize(portions @ PRICES)

print(model.solve())
