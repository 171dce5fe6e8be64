"""Solvers that take an exchanger."""
