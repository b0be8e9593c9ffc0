"""IPOPT for any smooth Pyomo model."""

from .backend import IpoptBackend
from .derivatives import Derivatives

__all__ = ["Derivatives", "IpoptBackend"]
