"""One query after another on the same model, and what each keeps for the next."""
