"""Variable elimination: what it applies to, in which order, and when it is worth more than search."""
