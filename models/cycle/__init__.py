"""The `cycle` kind: periodic PM of random quality, and periodic replacement."""
