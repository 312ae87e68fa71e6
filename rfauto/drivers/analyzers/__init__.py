"""Spectrum analyzers: their role, and a module for each dialect."""
