"""Text, YAML and spreadsheets as people save them, before they mean anything."""
