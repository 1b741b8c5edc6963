"""What is asked for: the binary, the settings, and both from the text of options."""
