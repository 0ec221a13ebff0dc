"""One module for each figure of the paper that shows data."""
