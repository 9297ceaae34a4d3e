"""Experiments that solve many problems."""
