"""The three ways a calculation can fail. Messages are shown to analysts as they stand."""

from ratingdesk_engine.messages import key_of


class RatingDeskError(Exception):
    """A failure whose message names the cause and the remedy."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.message, self.key = message, key_of(message)


class InputError(RatingDeskError):
    """The input breaks a rule of the method."""


class NoSolutionError(RatingDeskError):
    """The input is valid, but no solution exists or none was found to the stated accuracy."""


class UndefinedError(RatingDeskError):
    """The input is valid, but the quantity has no meaning for it, like K-S without defaults."""
