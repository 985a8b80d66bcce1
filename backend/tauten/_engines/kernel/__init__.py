"""The learning kernel, which tree search, cores and neighbourhoods share."""
