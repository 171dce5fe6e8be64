"""Frames through an MQTT broker."""
