"""What cocalf writes to disk and reads back."""
