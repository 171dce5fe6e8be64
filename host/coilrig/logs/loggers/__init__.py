"""One module for each logger: how to know its files, and what their header says."""
