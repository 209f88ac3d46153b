"""Which instances belong together, as their names tell."""

import re

_FINGERPRINT = r"(@[0-9a-f]{8})?"


def family_of(instance: str) -> str:
    """Return a name without the numbers at its end: ``day`` for ``day-7-1``."""
    if instance.startswith("paper-"):
        return "paper"
    return re.sub(rf"([-_ ]\d+)*{_FINGERPRINT}$", "", instance) or instance


def original_of(instance: str) -> str:
    """Return the instance that this one is a scaled copy of, or else its own name."""
    return "paper" if re.fullmatch(rf"paper-x\d+{_FINGERPRINT}", instance) else instance
