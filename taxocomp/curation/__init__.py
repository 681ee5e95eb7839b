"""From scores to decisions: proposals, duplicates, new IDs, edits and checks."""
