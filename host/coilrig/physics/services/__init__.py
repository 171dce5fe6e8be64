"""How the streams divide into zones, and the balance of each."""
