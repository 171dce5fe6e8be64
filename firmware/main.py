"""MicroPython runs this file at power-up."""
