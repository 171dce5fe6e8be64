"""Before the experiment: whether it can work, how well, and what would do better."""
