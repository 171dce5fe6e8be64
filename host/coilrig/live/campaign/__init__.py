"""The guided campaign, and what its points say so far."""
