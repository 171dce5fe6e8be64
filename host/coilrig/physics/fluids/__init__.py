"""What flows: properties at a temperature and pressure."""
