"""`python -m taxocomp`."""

from taxocomp.cli.main import main

main()
