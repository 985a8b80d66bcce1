"""What is read off a model: the objective as terms, the model as cost tables, its graph and width."""
