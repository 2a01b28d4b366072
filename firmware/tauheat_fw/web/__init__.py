"""The local page: its server, what it reads and changes, and its files."""
