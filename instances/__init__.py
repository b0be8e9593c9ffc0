"""The bundled instances, and every reader of users' files."""
