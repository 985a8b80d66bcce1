"""What is to be solved: constraint kinds as NumPy columns, annotations, options, errors and tuning."""
