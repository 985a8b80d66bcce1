"""Random models with floats, and their oracles."""
