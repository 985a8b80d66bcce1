"""The plain checker: what each constraint means, and whether a solution keeps to it."""
