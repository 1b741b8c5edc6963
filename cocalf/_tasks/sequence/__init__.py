"""Sequences: the same binary at several values of one option."""
