"""A result in words: what stands clear in it, and what was computed."""

from ..algebra.modules import Modules
from ..findings.record import Answer
from ..findings.report import words


def summary(result: Modules, answer: Answer) -> str:
    metric = result.filtration.metric
    lines = [words.describe(answer)]
    if result.max_radius is not None:
        start = "PARTIAL result: finished only" if result.is_partial else "Computed"
        lines.append(f"{start} up to radius {words.length(metric, result.max_radius)}.")
    choice = " (chosen automatically)" if result.epsilon_is_automatic else ""
    closeness = (
        f"all radii are within a factor {1 + result.epsilon:g} of those of the exact"
        if result.epsilon
        else "this is the exact"
    )
    lines.append(f"The module has {metric} distance and epsilon {result.epsilon:g}{choice}.")
    lines.append(f"Guarantee: {closeness} subdivision-Rips bifiltration.")
    return "\n".join(lines)
