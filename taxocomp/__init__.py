"""Find where a new concept belongs in a taxonomy, and write it into the file."""

__version__ = "0.1.0"
