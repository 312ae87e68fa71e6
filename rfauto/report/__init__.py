"""What is made of an assessment: the exhibit, its figures, and the audit of someone else's."""
