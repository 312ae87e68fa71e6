"""What the exhibit says: its sections, each a function from an assessment to blocks."""
