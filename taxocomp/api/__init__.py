"""One module per job that a command does. `taxocomp` itself exports their public names."""
