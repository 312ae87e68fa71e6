"""Plan, guards, the run loop and the record."""
