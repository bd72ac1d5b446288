"""The library's messages name options as Python does. Here they get the command line's flags."""

import re
import shlex

# No sentence has these words for anything else.
_ALWAYS = {
    "max_radius": "--max-radius",
    "max_degree": "--max-degree",
    "max_dimension": "--max-dimension",
    "max_memory": "--max-memory",
    "max_steps": "--max-steps",
    "n_jobs": "--jobs",
    "n_clusters": "--clusters",
}
# These are options only where they get a value, or where a sentence treats them as one.
_WORDS = (
    *("epsilon", "metric", "radius", "construction", "alpha", "weights", "period", "by"),
    *(
        "labels",
        "layout",
        "format",
        "columns",
        "sheet",
        "key",
        "missing",
        "arcsinh",
        "lag",
        "dimension",
    ),
)
_FLAGS = {**_ALWAYS, **{word: f"--{word}" for word in (*_WORDS, "transpose", "serial")}}

_QUOTED = r"""'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*\""""
_START, _END = r"(?<![\w/\\.-])", r"(?![\w/\\-]|\.\w)"  # Neither is inside a file's name.
_MENTION = re.compile(
    rf"""
    {_START}(?P<name>{"|".join(_FLAGS)})=(?P<value>{_QUOTED}|[\w.+-]*\w|)
    | (?<!\w)(?:{_QUOTED})  # The user's own text, which stays as it is.
    | {_START}(?P<bare>{"|".join(_ALWAYS)}){_END}
    | (?P<verb>\b(?:[Rr]aise|[Ll]ower|smaller|larger|greater)[ ])(?P<object>epsilon){_END}
    | (?:^|(?<=subrips:[ ]))(?P<subject>{"|".join(_WORDS)})(?=[ ]must[ ])
    | (?P<none>,?[ ]or[ ]None(?=;))
    """,
    re.VERBOSE,
)


def respelled(message: str) -> str:
    """Such as "pass --metric precomputed" for "pass metric='precomputed'"."""
    return _MENTION.sub(_flag, message)


def _flag(found: re.Match[str]) -> str:
    if name := found["name"]:
        value = found["value"]
        if value in ("", "True"):
            return _FLAGS[name]
        is_text = value.startswith(("'", '"'))
        return f"{_FLAGS[name]} {shlex.quote(value[1:-1]) if is_text else value}"
    if name := found["bare"] or found["object"] or found["subject"]:
        return (found["verb"] or "") + _FLAGS[name]
    return "" if found["none"] else found[0]
