"""What functional syntax, Manchester syntax and OWL/XML share: axioms, names, and where new ones go."""
