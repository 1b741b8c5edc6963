"""A star of cold matter: irrotational, spinning or corotating."""
