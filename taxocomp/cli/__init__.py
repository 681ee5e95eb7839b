"""The command line. Modules here import the other layers inside functions, so that `--help` stays quick."""
