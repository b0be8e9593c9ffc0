"""What the kinds that plan a whole plant share: its structure and its crews."""
