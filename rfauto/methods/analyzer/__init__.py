"""Quantities that a spectrum analyzer gives."""
