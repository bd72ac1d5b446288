"""A verdict on some labels, in a few lines of words."""

from typing import Any

from ...wording import counted, listed
from ..record import Verdict
from . import words

_LINES, _NAMED = 30, 12


def groups(verdict: Verdict) -> list[list[Any]]:
    found: list[list[Any]] = [[] for _ in verdict.answer.readings[0].findings]
    for name, group in zip(verdict.names, verdict.group):
        found[group].append(name)
    return found


def describe(verdict: Verdict) -> str:
    answer, own = verdict.answer, groups(verdict)
    alone = sum(len(group) == 1 for group in own) * (len(own) > 1)
    said = [
        f"{counted(len(verdict.names), 'label')} in {counted(len(own), 'group')} (false-alarm "
        f"rate {100 * answer.alpha:g}%); {alone:,} {'is' if alone == 1 else 'are'} apart from all "
        "the others."
    ]
    for group, finding in list(zip(own, answer.readings[0].findings))[:_LINES]:
        subject = f"Label{'s' * (len(group) > 1)} {listed([repr(n) for n in group], _NAMED)}"
        claims = [words.claim(answer, finding)] * (len(own) > 1)
        claims[:0] = ["no significant cut between them"] * (len(group) > 1)
        size = counted(len(finding.points), "point")
        said.append(f"{subject}, with {size}: {'. Together, '.join(claims) or 'the only one'}.")
    if len(own) > _LINES:
        said.append(f"{counted(len(own) - _LINES, 'more group')} not shown.")
    if len(own) < len(verdict.names):
        said.append("Labels in one group may still differ: a cut can be too faint to show.")
    return "\n".join(said + words.scope(answer))
