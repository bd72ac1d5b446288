"""What `--json` prints. docs/conventions.md lists the keys."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..api.findings import Findings
from ..api.result import Persistence
from ..api.study import Study
from ..findings.record import Answer, Finding, Verdict
from ..findings.report import words
from ..formats import studytable
from ..formats.studyfile import plain_keys
from .spelling import respelled


def of(result: Persistence | Findings | Study) -> dict[str, Any]:
    if isinstance(result, Study):
        return _of_study(result)
    return _of_findings(result) if isinstance(result, Findings) else _of_result(result)


def _of_findings(found: Findings) -> dict[str, Any]:
    answer = found.answer
    return {
        "n_points": found.n_points,
        "metric": found.metric,
        "partial": found.is_partial,
        "n_outliers": int((found.labels < 0).sum()) - answer.skipped,
        "n_skipped": int(answer.skipped),
        "alpha": _finite(answer.alpha),
        "sample_size": None if found.rows is None else len(found.rows),
        "stories": [
            {"degree": int(degree), "count": int(count), "radius": _finite(radius)}
            for degree, count, radius in answer.stories
        ],
        **_counted(found),
        "candidates": _by_degree(reading.candidates for reading in answer.readings),
        "levels": [len(np.unique(own[own >= 0])) for own in answer.ancestors] + [found.counts[0]],
        "unread": [
            {"degree": int(degree), "radius": _finite(least), "to": _finite(most)}
            for degree, least, most in answer.unread
        ],
        "membership": None if answer.membership is None else answer.membership.round(6).tolist(),
        "rows": None if found.rows is None else found.rows.tolist(),
    }


def _of_result(result: Persistence) -> dict[str, Any]:
    features = {
        str(module.degree): [
            {
                "density": feature.density,
                "birth": feature.birth,
                "death": _finite(feature.death),
                "points": feature.points.tolist(),
            }
            for feature in module.features()
        ]
        for module in result
    }
    return {
        "n_points": result.n_points,
        "epsilon": result.epsilon,
        "epsilon_is_automatic": result.epsilon_is_automatic,
        "metric": result.filtration.metric,
        "construction": result.filtration.construction,
        "max_radius": result.max_radius,
        "partial": result.is_partial,
        **_counted(result.findings()),
        "features": features,
    }


def _of_study(study: Study) -> dict[str, Any]:
    samples = study.samples
    return {
        "by": samples.by,
        "n_points": samples.n_rows,
        "partial": samples.is_partial,
        "notes": list(map(respelled, studytable.remarks(samples))),
        "samples": [
            {
                "key": key,
                "error": None if own.answer else respelled(own.failure),
                "input_rows": own.rows.tolist(),
                **(_of_findings(study[own.key]) if own.answer else {}),
            }
            for own, key in zip(samples.every, plain_keys(samples))
        ],
    }


def of_verdict(verdict: Verdict) -> dict[str, Any]:
    answer = verdict.answer
    names = [name.item() if isinstance(name, np.generic) else name for name in verdict.names]
    return {
        "n_points": len(answer.labels),
        "metric": answer.metric,
        "alpha": _finite(answer.alpha),
        "partial": answer.is_partial,
        "labels": names,
        "groups": [
            {"labels": [names[k] for k in np.flatnonzero(verdict.group == place)], **_finding(own)}
            for place, own in enumerate(answer.readings[0].findings)
        ],
        "p_values": [list(map(_finite, row)) for row in verdict.p_values],
        "notes": _notes(answer),
    }


def _counted(found: Findings) -> dict[str, Any]:
    return {
        "counts": list(found.counts),
        "notes": _notes(found.answer),
        "findings": _by_degree(found),
    }


def _notes(answer: Answer) -> list[str]:
    notes = [*words.caveats(answer), *words.angle_failures(answer), *answer.notes]
    return list(map(respelled, notes))


def _by_degree(lists: Iterable[Iterable[Finding]]) -> dict[str, Any]:
    return {str(degree): list(map(_finding, own)) for degree, own in enumerate(lists)}


def _finding(finding: Finding) -> dict[str, Any]:
    return {
        "radius": _finite(finding.radius),
        "high": int(finding.high),
        "low": int(finding.low),
        "margin": int(finding.margin),
        "strength": _finite(finding.strength),
        "p_value": _finite(finding.p_value),
        "view": finding.view or None,
        "points": finding.points.tolist(),
    }


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
