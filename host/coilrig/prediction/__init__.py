"""What an exchanger will do: rating, sizing, dynamics and planning."""
