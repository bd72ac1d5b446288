"""What `--json` prints. docs/conventions.md lists the keys."""

import math
from typing import Any

from ..api.findings import Findings
from ..api.result import Persistence
from ..findings.report import words
from .spelling import respelled


def of(result: Persistence | Findings) -> dict[str, Any]:
    return _of_findings(result) if isinstance(result, Findings) else _of_result(result)


def _of_findings(found: Findings) -> dict[str, Any]:
    answer = found.answer
    return {
        "n_points": found.n_points,
        "metric": found.metric,
        "partial": found.is_partial,
        "n_outliers": int((found.labels < 0).sum()),
        "sample_size": None if found.rows is None else len(found.rows),
        "stories": [
            {"degree": int(degree), "count": int(count), "radius": float(radius)}
            for degree, count, radius in answer.stories
        ],
        **_counted(found),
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


def _counted(found: Findings) -> dict[str, Any]:
    findings = {
        str(degree): [
            {
                "radius": _finite(finding.radius),
                "high": int(finding.high),
                "low": int(finding.low),
                "margin": int(finding.margin),
                "strength": float(finding.strength),
                "points": finding.points.tolist(),
            }
            for finding in its_findings
        ]
        for degree, its_findings in enumerate(found)
    }
    notes = [*words.caveats(found.answer), *words.angle_failures(found.answer), *found.answer.notes]
    return {
        "counts": list(found.counts),
        "notes": list(map(respelled, notes)),
        "findings": findings,
    }


def _finite(radius: float) -> float | None:
    return None if radius == math.inf else float(radius)
