"""Two complexes A ⊆ R(r) ⊆ B around the Rips complex of one radius, with no bound on their gap."""
