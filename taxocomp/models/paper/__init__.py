"""The Triplet Matching Network (Zhang et al., AAAI 2021) and the seven baselines of its paper.

Shapes in docstrings: B queries, N positions for each query, d channels a vector, k features a scorer.
"""
