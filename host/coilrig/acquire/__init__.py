"""Talking to a device, recording its samples, and reading them back."""
