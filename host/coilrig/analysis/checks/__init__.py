"""What is doubtful about a result, and what to do about it."""
