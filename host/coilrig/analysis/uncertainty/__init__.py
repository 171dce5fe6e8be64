"""How far each result can be trusted."""
