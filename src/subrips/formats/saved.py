"""Opening a saved file, which holds modules, an answer or a study."""

import os

from ..algebra.modules import Modules
from ..errors import InputError
from ..findings.record import Answer
from . import container, findingsfile, resultfile, studyfile
from .arrays import Arrays
from .atomic import Destination
from .container import Damaged, field
from .samples import Samples


def load(path: Destination) -> Modules | tuple[Answer | Samples, str]:
    """The modules, or the answer or the study with the name of its data.

    Raises:
        InputError: The file cannot be read, is damaged, is no saved result, or has a newer format.
        LimitError: The result does not fit in memory.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a saved result, but got {type(path).__name__}.")
    name = os.path.expanduser(os.fsdecode(path))
    try:
        header, arrays = container.read(name)
        if header.get("kind") == findingsfile.KIND:
            return findingsfile.answer_of(header, Arrays(arrays)), field(header, "source", str)
        if header.get("kind") == studyfile.KIND:
            return studyfile.samples_of(header, arrays), field(header, "source", str)
        return resultfile.modules_of(header, Arrays(arrays))
    except Damaged as cause:
        raise InputError(
            f"The saved result {name!r} is damaged: {cause}. Copy it again from where it was "
            "saved, or compute it again."
        ) from None
