"""The reference that encodes to clauses and runs CaDiCaL."""
