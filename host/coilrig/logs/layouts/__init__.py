"""Tables that do not have a row for each scan and a column for each channel."""
