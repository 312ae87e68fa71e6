"""The files that set a run up: sequence, bench, profile and lab."""
