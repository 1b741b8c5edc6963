"""One explicit, versioned codec for each file that cocalf writes. docs/file-formats.md describes them."""
