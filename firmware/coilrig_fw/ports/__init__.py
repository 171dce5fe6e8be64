"""What differs between a board and a PC."""
