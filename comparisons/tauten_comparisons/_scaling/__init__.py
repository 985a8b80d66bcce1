"""How a search would scale on a cluster that is not at hand."""
