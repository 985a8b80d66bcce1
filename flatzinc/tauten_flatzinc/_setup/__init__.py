"""Setting Tauten up as a MiniZinc solver."""
