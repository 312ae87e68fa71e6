"""How peak and average power are taken with a role. No vendor is known here."""
