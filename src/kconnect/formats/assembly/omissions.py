"""Notes that say why edges were left out. If no edge is left, the error quotes them."""

from kconnect.model.messages import Caution


class Omission(str):
    """A note of edges that were left out at the user's word."""


class UnaskedOmission(Caution, Omission):
    """A warning of edges that were left out at the file's word."""
