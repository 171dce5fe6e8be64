"""What the bench puts a device through."""
