"""One view of a schedule, however the model spells it."""
