"""From a `Tidy` to an instance."""
