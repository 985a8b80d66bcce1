"""What `tauten inspect` measures in a model, and why a model has no solution."""
