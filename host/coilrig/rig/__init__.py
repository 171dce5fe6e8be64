"""The rig file, its presets, and the quantities and units that it speaks of."""
