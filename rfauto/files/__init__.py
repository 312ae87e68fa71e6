"""Everything that users write or save, read into typed values."""
