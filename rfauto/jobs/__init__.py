"""Whole jobs, from files to a run folder. The terminal, the page and pytest all start these."""
