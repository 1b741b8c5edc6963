"""Reading text, writing files whole or not at all, and the containers that formats are built from."""
