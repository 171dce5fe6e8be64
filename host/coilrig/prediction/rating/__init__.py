"""Duty and outlets from inlet conditions, or the length for a duty."""
