"""Links to instruments and radios, and on them the drivers behind four roles."""
