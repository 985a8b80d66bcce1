"""Random models, the trial of a solver on one, and shrinking."""
