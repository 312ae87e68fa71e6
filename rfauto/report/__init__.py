"""What is made of an assessment: the exhibit, and its figures as data."""
