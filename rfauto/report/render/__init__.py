"""The blocks of an exhibit as HTML, PDF and Word."""
