"""Emulated instruments and chips: bytes in, bytes out, with no threads or sockets."""
