"""Spectrum analyzers: their role, and their dialects."""
