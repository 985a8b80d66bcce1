"""What float constraints mean, within the tolerance and in exact fractions."""
