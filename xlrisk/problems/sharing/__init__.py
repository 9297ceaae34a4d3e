"""Negotiated risk sharing: who should carry which layer, and the premiums that they could agree on."""
