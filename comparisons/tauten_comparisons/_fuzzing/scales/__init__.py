"""Random models whose data and sizes are those of real ones, and changes that leave an answer alone."""
