"""The models that can be fitted, their likelihood and its maximum, and the selection among them."""
