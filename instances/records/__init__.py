"""From typed cells to logs and lifetimes."""
