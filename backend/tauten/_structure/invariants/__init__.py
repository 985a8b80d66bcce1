"""A model as the local search sees it: decisions, and nodes that are functions of them."""
