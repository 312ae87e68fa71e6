"""What is measured and judged, as plain values: modes, points, rows, and what the user gave."""
