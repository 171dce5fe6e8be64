"""A log's time axis."""
