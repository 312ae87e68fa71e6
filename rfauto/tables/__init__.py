"""A lab's own table of measurements, in whatever form it keeps it."""
