"""The simulated twin of each dialect of analyzer."""
