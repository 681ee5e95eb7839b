"""Measurements of accuracy and speed. They need the public data that docs/data.md describes."""
