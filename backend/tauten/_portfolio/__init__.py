"""The searches that share one thread: the complete search, neighbourhoods of the best solution, and cores."""
