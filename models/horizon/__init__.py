"""The `horizon` kind: one item, renewing PM, and a finite horizon."""
