"""Small phrases that messages, summaries and figures share."""

from collections.abc import Sequence


def noun(degree: int) -> str:
    """What a class of this degree is called."""
    return {0: "cluster", 1: "loop", 2: "void"}.get(degree, f"{degree}-cycle")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Sequence[str], most: int = 8) -> str:
    shown = ", ".join(items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def quoted(text: str) -> str:
    """Text from a file, made short and safe enough for a one-line message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
