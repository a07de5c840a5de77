"""Diagnostics: plain functions from a system and a solver to numbers, errors and plot data."""
