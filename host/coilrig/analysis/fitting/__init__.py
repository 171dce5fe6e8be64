"""Wilson plots and correlations."""
