"""Plan, guards, the owner of each transmitter, and the run loop."""
