"""What an exhibit says of each rule: its limits and its working, as plain text. `rules.py` hands them out."""
