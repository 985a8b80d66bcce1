"""What `tauten inspect` measures in a model."""
