"""Someone else's exhibit, recomputed."""
