"""vehicle_routing.py, for CP-SAT."""

from itertools import permutations

from instances import UNLOADING, VAN_LOAD, deliveries
from ortools.sat.python import cp_model

minutes, orders, windows = deliveries()
model = cp_model.CpModel()
arcs = [(a, b, model.new_bool_var("")) for a, b in permutations(range(len(orders)), 2)]
load = [model.new_int_var(order, VAN_LOAD, "") for order in orders]
time = [model.new_int_var(*window, "") for window in windows]
model.add_multiple_circuit(arcs)
for a, b, is_driven in arcs:
    leaving = time[a] + UNLOADING if a else windows[0, 0]
    model.add(leaving + minutes[a, b] <= time[b]).only_enforce_if(is_driven)
    if a and b:
        model.add(load[a] + orders[b] <= load[b]).only_enforce_if(is_driven)
model.minimize(sum(minutes[a, b] * is_driven for a, b, is_driven in arcs))

solver = cp_model.CpSolver()
solver.parameters.max_time_in_seconds = 20
print(solver.status_name(solver.solve(model)), "objective", solver.objective_value)
