"""One interface to every solver. Each name is imported when it is first used."""

import lazy_loader

from .solve import solve as solve  # At once, or the module of that name would hide the function.

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
