% The standard form is false if every task is absent. Without it, MiniZinc reifies our decomposition.
