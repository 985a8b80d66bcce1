"""flexible_job_shop.py, for CP-SAT."""

from instances import DURATIONS
from ortools.sat.python import cp_model

model = cp_model.CpModel()
makespan = model.new_int_var(0, DURATIONS.sum(), "")
tasks = [[] for _ in range(DURATIONS.shape[2])]
for job in DURATIONS:
    end = 0
    for durations in job:
        start = model.new_int_var(0, DURATIONS.sum(), "")
        uses = [model.new_bool_var("") for _ in durations]
        model.add_exactly_one(uses)
        model.add(end <= start)
        end = start + sum(durations * uses)
        for on_machine, duration, is_used in zip(tasks, durations, uses, strict=True):
            on_machine.append(model.new_optional_fixed_size_interval_var(start, duration, is_used, ""))
    model.add(end <= makespan)
for on_machine in tasks:
    model.add_no_overlap(on_machine)
model.minimize(makespan)

solver = cp_model.CpSolver()
print(solver.status_name(solver.solve(model)), "objective", solver.objective_value)
