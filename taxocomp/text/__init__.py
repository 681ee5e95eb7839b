"""Texts as numbers: encoders, word vectors, lexical matching and the embedding cache."""
