"""Playing a plan out many times."""
