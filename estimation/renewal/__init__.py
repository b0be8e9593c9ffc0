"""Parts that are swapped for new ones when they fail: one life, and the renewal function of many."""
