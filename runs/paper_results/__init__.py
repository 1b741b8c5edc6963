"""The results of the paper, item by item, for runs/paper.py."""
