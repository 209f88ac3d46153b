"""Reduce the tables of any layout to a `tidy.Tidy`."""
