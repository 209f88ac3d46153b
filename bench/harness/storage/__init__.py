"""The records in a results folder, and reading and writing them."""
