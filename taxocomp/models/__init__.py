"""The rankers, one to a module, behind one interface and one registry."""
