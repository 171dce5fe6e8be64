"""Speed and memory, each beside a baseline. Every module but `figure` has a `run()`."""
