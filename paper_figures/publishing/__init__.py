"""Judge computed results against the printed ones, and write them out."""
