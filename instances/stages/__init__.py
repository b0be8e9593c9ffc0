"""The stages of loading an instance. Each takes a `Draft` and returns the next; `loader` lists them in order."""
