"""bin_packing.py, for CP-SAT."""

from instances import BIN_SIZE, WEIGHTS
from ortools.sat.python import cp_model

model = cp_model.CpModel()
holds = [[model.new_bool_var("") for _ in WEIGHTS] for _ in WEIGHTS]
is_used = [model.new_bool_var("") for _ in WEIGHTS]
for places in zip(*holds, strict=True):
    model.add_exactly_one(places)
for items, used in zip(holds, is_used, strict=True):
    model.add(sum(WEIGHTS * items) <= BIN_SIZE * used)
model.minimize(sum(is_used))

solver = cp_model.CpSolver()
print(solver.status_name(solver.solve(model)), "objective", solver.objective_value)
