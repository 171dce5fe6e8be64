"""The links to a device: a serial port, or an MQTT broker."""
