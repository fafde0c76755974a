"""Flows and cuts on arrays, most of it compiled."""
