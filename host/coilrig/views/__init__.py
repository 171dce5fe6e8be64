"""What people look at: the terminal summary, the report and the live views."""
