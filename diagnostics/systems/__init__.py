"""Equations as text, checked symbolically and compiled."""
