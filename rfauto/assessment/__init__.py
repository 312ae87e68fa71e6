"""A record or a table, judged."""
