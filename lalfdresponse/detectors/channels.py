"""The channels that a user asks for."""

from collections.abc import Collection, Iterable
from typing import Any

from ..core.errors import InputError, unknown_name


def listed_channels(channels: Any, known: Collection[str]) -> tuple[Any, ...]:
    """One channel or several, as a tuple in the user's spelling."""
    several = isinstance(channels, Iterable) and not isinstance(channels, str)
    names = tuple(channels) if several else (channels,)
    for name in names:
        if str(name) not in known:
            raise unknown_name("channel", name, known)
    if not names or len(set(names)) < len(names):
        raise InputError(f"channels = {channels!r} must name at least one channel, and each only once.")
    return names
