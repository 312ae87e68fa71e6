"""RF switches: their role, and a module for each dialect."""
