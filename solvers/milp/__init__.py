"""The PuLP back end."""

from dfep.solvers.milp.method import Milp

__all__ = ["Milp"]
