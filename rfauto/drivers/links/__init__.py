"""Connections to instruments and radios. Every call on one has a deadline."""
