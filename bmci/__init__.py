"""A brain-muscle-computer interface: one muscle works the television."""

from bmci.errors import BmciError

__version__ = "0.1.0"
__all__ = ["BmciError", "__version__"]
