"""Film laws: the coefficient between a stream and the wall."""
