"""Correcting channels from readings taken under known conditions."""
