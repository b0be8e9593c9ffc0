"""Each kind's tables and charts."""
