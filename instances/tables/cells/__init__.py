"""What one cell holds. Functions raise `ValueError` with a cause that is fit to show."""
