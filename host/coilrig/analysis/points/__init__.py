"""From measurements to reduced operating points."""
