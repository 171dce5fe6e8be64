"""What an analysis returns, and result.json."""
