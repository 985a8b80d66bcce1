class TautenError(Exception):
    """A problem with the user's input or set-up. Its message is written for the user."""


class KernelLimit(TautenError):
    """A number is too large for one of the kernel's propagators."""


class FailedCheck(TautenError):
    """An engine's solution breaks the model. It is a fault of Tauten's, and is never shown as an answer."""

    @staticmethod
    def of(finder: str, broken: str) -> "FailedCheck":
        return FailedCheck(
            f"internal error, please report it with the model: a solution of the {finder} was withheld, "
            f"since it breaks {broken}"
        )


class SearchCutShort(TautenError):
    """The search cannot go on, but what it has found stands."""
