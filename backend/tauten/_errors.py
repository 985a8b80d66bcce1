class TautenError(Exception):
    """A problem with the user's input or set-up. Its message is written for the user."""
