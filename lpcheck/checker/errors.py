"""The ways in which a certificate can fail."""


class Rejected(Exception):
    """The certificate does not establish what it says."""


class Unreadable(Rejected):
    """The input is not a certificate that this release can read."""


class TooSlow(Rejected):
    """The check was given up. The certificate may be right or wrong."""


def require(condition: bool, reason: str) -> None:
    if not condition:
        raise Rejected(reason)
