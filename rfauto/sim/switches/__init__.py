"""The simulated twin of each dialect of RF switch. A switch chooses the MIMO port that reaches the instrument."""
