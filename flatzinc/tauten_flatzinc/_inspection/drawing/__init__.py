"""`tauten inspect --plot`: the graph of a model, and the progress of a solve."""
