"""Our ant colony system, with memory and a look-ahead."""
