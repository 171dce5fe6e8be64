"""The firmware on a microcontroller."""
