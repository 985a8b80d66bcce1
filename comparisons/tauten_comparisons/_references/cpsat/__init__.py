"""The reference built on OR-Tools CP-SAT."""
