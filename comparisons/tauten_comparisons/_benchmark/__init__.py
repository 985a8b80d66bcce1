"""Instance lists, measurements, scores and reports."""
