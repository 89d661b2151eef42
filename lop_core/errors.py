"""The one exception that is shown to users as it stands."""


class InputError(ValueError):
    """A mistake in a user's file or choices; the message names the cause and the remedy."""
