"""The sections of the exhibit, each a function from an assessment to blocks."""
