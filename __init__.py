"""Deliver containers to port terminals with the fewest trucks, then the least CO₂.

The main names are here, and ``__init__.pyi`` lists them. Each is imported when it is first used.
"""

import lazy_loader

__version__ = "0.3.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
