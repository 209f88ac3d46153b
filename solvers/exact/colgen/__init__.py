"""Column generation, the default solver. Start reading at `solver`."""
