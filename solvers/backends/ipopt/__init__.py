"""IPOPT for any smooth Pyomo model."""

from .backend import IpoptBackend
from .builds import ipopt_build
from .derivatives import Derivatives

__all__ = ["Derivatives", "IpoptBackend", "ipopt_build"]
