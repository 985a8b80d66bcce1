"""Whether a change to Tauten makes its search better, measured in ticks."""
