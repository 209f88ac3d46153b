"""Find the tables in a file, and what their columns hold."""
