"""Matrix Market's .mtx files, sparse or dense."""

import io

from ...errors import InputError
from ..arrays import if_damaged, read_array
from ..dataset import Contents
from ..request import Request
from ..source import Source, check_count


def matches(source: Source, request: Request) -> bool:
    return source.head[:14].lower() == b"%%matrixmarket"


def read(source: Source, request: Request) -> Contents:
    from scipy.io import mminfo, mmread

    # SciPy's parser crashes on a zero byte or an unfinished line, and may outlive the stream.
    content = source.rewound().read() + b"\n"
    if b"\0" in content:
        raise InputError("it holds zero bytes: it is damaged. Save it again.")
    with if_damaged("Matrix Market file"):
        check_count(mminfo(io.BytesIO(content))[2])
        matrix = mmread(io.BytesIO(content))
    return Contents("Matrix Market", read_array(matrix, request))
