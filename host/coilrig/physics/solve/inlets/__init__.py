"""What is imposed on an exchanger, with one class for each service."""
