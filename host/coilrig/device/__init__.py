"""Building bundles and device files; flashing, pushing and checking a device."""
