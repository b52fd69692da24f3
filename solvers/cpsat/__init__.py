"""The CP-SAT back end."""

from dfep.solvers.cpsat.method import CpSat

__all__ = ["CpSat"]
