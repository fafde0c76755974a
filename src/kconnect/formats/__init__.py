"""Reads and writes networks."""
