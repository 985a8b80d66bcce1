class TautenError(Exception):
    """A problem with the user's input or set-up. Its message is written for the user."""


class KernelLimit(TautenError):
    """A number is too large for one of the kernel's propagators."""


class SearchCutShort(TautenError):
    """The search cannot go on, but what it has found stands."""
