"""The simulated twin of each dialect of power meter."""
