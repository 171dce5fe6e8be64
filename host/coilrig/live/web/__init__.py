"""A recording on a web page."""
