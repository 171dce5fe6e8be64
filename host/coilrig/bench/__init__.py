"""The hardware-in-the-loop bench: named scenarios against the emulator or a real board."""
