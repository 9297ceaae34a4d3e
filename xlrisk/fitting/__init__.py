"""Fitting distributions to one line's losses, and what its tail says without one."""
