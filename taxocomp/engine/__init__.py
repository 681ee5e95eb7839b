"""Graphs, candidates, hold-outs and metrics. Knows nothing of files."""
