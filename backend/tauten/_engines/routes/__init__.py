"""The specialists for routes: one finds plans, and one proves bounds."""
