"""What an operator sees and does while a run is recorded: the terminal, the page, the guide."""
