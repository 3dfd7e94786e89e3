"""Placement, checking and the studies."""
