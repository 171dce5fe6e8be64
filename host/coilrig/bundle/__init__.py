"""What a device is given: the bundle that it computes with, and its wiring."""
