"""One view of routes, however the model spells them."""
