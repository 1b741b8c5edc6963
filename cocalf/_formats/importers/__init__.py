"""What other codes need to load our data: a folder of sources for each, which `write.py` joins with the reader's."""
