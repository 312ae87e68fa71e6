"""Radios in test mode: their role, and a module for each protocol."""
