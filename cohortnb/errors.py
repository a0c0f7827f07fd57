"""The errors and warnings that cohortnb raises."""


class CohortnbError(Exception):
    """The base of every error that cohortnb raises on purpose."""


class InputError(CohortnbError, ValueError):
    """Input that cannot be analysed. The message names the cause and the mend."""


class ConvergenceWarning(UserWarning):
    """A fit stopped before it converged. The result says so too."""
