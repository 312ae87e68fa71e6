"""Quantities that a power meter gives."""
