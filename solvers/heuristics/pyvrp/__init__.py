"""PyVRP, the outside reference. It needs the ``peers`` extra."""

from .solver import PyVrp

__all__ = ["PyVrp"]
