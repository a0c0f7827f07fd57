"""The errors and warnings that cohortnb raises."""


class CohortnbError(Exception):
    """The base of every error that cohortnb raises on purpose."""


class InputError(CohortnbError, ValueError):
    """Input that cannot be analysed. The message names the cause and the mend."""


class Question(InputError):
    """The data leave something open. The message asks it, and says how to answer.

    Attributes
    ----------
    choices
        For each keyword that needs an answer, the values to choose from; none if any will do.
    """

    choices: dict[str, tuple[object, ...]]

    def __init__(self, *args: object, choices: dict[str, tuple[object, ...]] | None = None) -> None:
        super().__init__(*args)
        self.choices = choices or {}


class InputWarning(UserWarning):
    """Input that can be analysed, but is probably a mistake. The result's notes say so too."""


class ConvergenceWarning(UserWarning):
    """A fit stopped before it converged. The result says so too."""
