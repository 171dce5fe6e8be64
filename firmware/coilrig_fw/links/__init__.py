"""The ways frames reach a host."""
