"""COCAL's files: its parameters in, and a folder for its readers out. docs/cocal.md describes both."""
