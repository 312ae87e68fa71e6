"""The record of a run. Measuring writes it and judging reads it; they meet nowhere else."""
