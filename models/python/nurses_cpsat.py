"""nurses.py, for CP-SAT."""

from instances import FEWEST_SHIFTS, MOST_SHIFTS, ON_DUTY, REQUESTS
from ortools.sat.python import cp_model

nurses, days, shifts = map(range, REQUESTS.shape)
model = cp_model.CpModel()
works = {(n, d, s): model.new_bool_var("") for n in nurses for d in days for s in shifts}
for d in days:
    for s in shifts:
        model.add(sum(works[n, d, s] for n in nurses) == ON_DUTY)
for n in nurses:
    model.add_linear_constraint(sum(works[n, d, s] for d in days for s in shifts), FEWEST_SHIFTS, MOST_SHIFTS)
    for d in days:
        model.add_at_most_one(works[n, d, s] for s in shifts)
    for d in days[1:]:
        model.add_implication(works[n, d - 1, shifts[-1]], ~works[n, d, 0])
model.maximize(sum(REQUESTS[key] * works[key] for key in works))

solver = cp_model.CpSolver()
print(solver.status_name(solver.solve(model)), "objective", solver.objective_value)
