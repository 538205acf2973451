"""From the words of an entry to its fields, its persons and its date."""
