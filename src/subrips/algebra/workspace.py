"""The memory in which the kernels on a tower eliminate."""

from typing import NamedTuple

import numpy as np

from ..kernel.echelon import Quotient


class Workspace(NamedTuple):
    """A quotient, and room to write out a sum of its generators before that is reduced."""

    quotient: Quotient
    scratch: np.ndarray


def workspace(quotient: Quotient) -> Workspace:
    return Workspace(quotient, np.empty_like(quotient.terms))
