"""The specialists for schedules: one finds plans, and one proves bounds."""
