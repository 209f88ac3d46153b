"""The check of a solver's parameters."""


def require_range(solver: object, **ranges: tuple[float, float]) -> None:
    """Raise `ValueError` unless each named parameter is None or in its range, ends included."""
    for name, (least, most) in ranges.items():
        value = getattr(solver, name)
        if value is not None and not least <= value <= most:
            raise ValueError(f"{name} must be from {least:,} to {most:,}, not {value}")
