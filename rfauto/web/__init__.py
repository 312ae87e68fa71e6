"""The operator page: a front end of the same jobs as the terminal."""
