"""What the radios emit, and its way to the instrument."""
