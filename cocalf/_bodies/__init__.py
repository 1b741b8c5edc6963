"""The kinds of body that a binary can have. The solver knows them only through protocol.py and kinds.py."""
