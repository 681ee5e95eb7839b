"""One command per module: take the flags, call the API, print."""
