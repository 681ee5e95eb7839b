"""What the RDF and OWL syntaxes share: statements, the taxonomy in them, and how to add to them."""
