class MaxiError(Exception):
    """A mistake that the user can put right. The message says where it is and what would do."""
