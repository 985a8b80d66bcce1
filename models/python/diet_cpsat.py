"""diet.py, for CP-SAT."""

from instances import MOST_PORTIONS, NEEDS, NUTRIENTS, PRICES
from ortools.sat.python import cp_model

model = cp_model.CpModel()
portions = [model.new_int_var(0, MOST_PORTIONS, "") for _ in PRICES]
for amounts, need in zip(NUTRIENTS.T, NEEDS, strict=True):
    model.add(sum(amounts * portions) >= need)
model.minimize(sum(PRICES * portions))

solver = cp_model.CpSolver()
print(solver.status_name(solver.solve(model)), "objective", solver.objective_value)
