"""The ways of solving a model. They are peers, behind `protocol`, and none knows of another."""
