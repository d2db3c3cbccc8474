"""Format 1 had three named theorems that are now lemmas. Its proofs are rewritten to cite those."""
