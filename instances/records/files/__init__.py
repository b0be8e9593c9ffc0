"""From one file of records to rows, each with a time and an event."""
