"""A rig with no hardware: a plant, emulated instruments and the real firmware."""
