"""Parts that are replaced on failure: one life, and the renewal function of many."""
