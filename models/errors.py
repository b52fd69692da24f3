"""Every error that dfep raises on purpose."""


class DfepError(Exception):
    """The base of all dfep's errors."""


class InputError(DfepError, ValueError):
    """A table, a saved tree or an option cannot be used as given."""


class TooLargeError(InputError):
    """The input, or the model that it would need, is past a stated limit."""


class InvalidTreeError(DfepError, ValueError):
    """A well-formed tree fails to identify some object of the instance."""


class UnknownOutcomeError(DfepError, ValueError):
    """An answer given to a tree is missing, or fits no object."""


class SolverError(DfepError, RuntimeError):
    """A back end is not installed, or failed."""
