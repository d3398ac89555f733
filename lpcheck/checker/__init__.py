"""The certificate checker. It uses the standard library alone, and nothing else of lpcheck."""

from .certificate import FORMAT, check
from .errors import Rejected, TooSlow, Unreadable
from .reading import read

__all__ = ["FORMAT", "Rejected", "TooSlow", "Unreadable", "check", "read"]
