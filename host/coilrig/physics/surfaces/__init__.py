"""What parts the two streams."""
