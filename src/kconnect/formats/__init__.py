"""Reads and writes networks: one module a format, and shared ones for text, columns and numbers."""

from kconnect.formats.objects import as_network, to_networkx
from kconnect.formats.reading import read
from kconnect.formats.writing import WRITABLE, ensure_can_write, write

__all__ = ["WRITABLE", "as_network", "ensure_can_write", "read", "to_networkx", "write"]
