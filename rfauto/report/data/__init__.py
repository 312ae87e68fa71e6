"""The result for programs: JSON, JUnit and spreadsheets."""
