"""Instruments plugged straight into this computer."""
