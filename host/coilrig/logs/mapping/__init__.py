"""From a table's columns to quantities."""
