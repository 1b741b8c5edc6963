"""The command line. Heavy libraries are imported inside the commands, so that help and errors come at once."""
