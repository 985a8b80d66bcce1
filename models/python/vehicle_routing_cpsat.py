"""vehicle_routing.py, for CP-SAT."""

from itertools import permutations

from instances import DISTANCES, ORDERS, VAN_LOAD, VANS
from ortools.sat.python import cp_model

model = cp_model.CpModel()
arcs = [(a, b, model.new_bool_var("")) for a, b in permutations(range(len(ORDERS)), 2)]
load = [model.new_int_var(order, VAN_LOAD, "") for order in ORDERS]
model.add_multiple_circuit(arcs)
model.add(sum(is_driven for a, _, is_driven in arcs if a == 0) <= VANS)
for a, b, is_driven in arcs:
    if a and b:
        model.add(load[a] + ORDERS[b] <= load[b]).only_enforce_if(is_driven)
model.minimize(sum(DISTANCES[a, b] * is_driven for a, b, is_driven in arcs))

solver = cp_model.CpSolver()
print(solver.status_name(solver.solve(model)), "objective", solver.objective_value)
