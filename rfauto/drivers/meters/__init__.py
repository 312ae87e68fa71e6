"""Power meters: their role, and a module for each dialect."""
