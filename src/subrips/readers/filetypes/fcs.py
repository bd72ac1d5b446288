"""Flow and mass cytometry's FCS files, through FlowIO: one event a row, one channel a column."""

import io
import re
from typing import Any

from ...errors import InputError
from ...wording import counted, listed, quoted
from ..arrays import if_damaged, library
from ..columns import label, named
from ..dataset import Contents
from ..fields import read_fields
from ..notices import note
from ..request import Request
from ..source import Source, check_count

# The clock, and what a mass cytometer records of the shape of each pulse.
_BOOKKEEPING = re.compile(
    r"(hdr-)?time|hdr-t|time[ _]?[lm]sw|(event|cell)[ _]?(length|#|number|count)"
    r"|center|offset|width|residual|(file|sample)[ _]?(id|num|number)",
    re.IGNORECASE,
)


def matches(source: Source, request: Request) -> bool:
    return re.match(rb"FCS\d\.\d {4}", source.head) is not None


def read(source: Source, request: Request) -> Contents:
    flowio = library("flowio", "fcs")
    with if_damaged("FCS file"):
        # Many instruments give the end of the data one byte too late. The count is checked below.
        content = io.BytesIO(source.rewound().read())
        flow = flowio.FlowData(content, ignore_offset_error=True, nextdata_offset=0)
        _check_encoding(flow)
        check_count(flow.event_count * flow.channel_count)
        if len(flow.events) != flow.event_count * flow.channel_count:
            raise InputError(
                f"its header declares {counted(flow.event_count, 'event')}, but the data has "
                f"{len(flow.events) // flow.channel_count:,}. Export it again."
            )
        events = flow.as_array(preprocess=True)  # with each channel's gain and log scale undone
    names = _names(flow.pnn_labels, flow.pns_labels, request)
    unused = [k for k, name in enumerate(flow.pnn_labels) if _BOOKKEEPING.fullmatch(name.strip())]
    if unused and not request.columns:
        shown = listed([label(column, names) for column in unused])
        note(f"Left out {shown} as no measure of a cell. To keep one, list it in --columns.")
    _note_processing(flow, request)
    fields = list(zip(names, events.T))
    return Contents("FCS", read_fields(fields, request.declaring("point-cloud"), None, unused))


def _check_encoding(flow: Any) -> None:
    """FlowIO would return wrong numbers for these."""
    kinds = {flow.text.get(f"p{k}datatype", flow.data_type).upper() for k in flow.channels}
    if kinds != {flow.data_type.upper()}:
        raise InputError("its channels hold different types of number. Export it as FCS 3.1.")
    if (order := flow.text["byteord"]) not in ("1,2,3,4", "1,2", "4,3,2,1", "2,1"):
        raise InputError(f"its byte order is {quoted(order)}. Export it as FCS 3.1.")


def _names(channels: list[str], markers: list[str], request: Request) -> list[str]:
    """A column goes by its marker, unless it has none of its own or is asked for by channel."""
    markers = [marker.strip() for marker in markers]
    asked = [item for item in (*(request.columns or ()), *request.keep) if isinstance(item, str)]
    by_channel = {column for item in asked for column in named(item, channels)}
    return [
        marker if marker and markers.count(marker) == 1 and column not in by_channel else channel
        for column, (channel, marker) in enumerate(zip(channels, markers))
    ]


def _note_processing(flow: Any, request: Request) -> None:
    if not request.arcsinh:
        note(
            "The intensities are on a linear scale, where the brightest cells decide the "
            "distances. It is usual to pass --arcsinh 150 for flow cytometry, or --arcsinh 5 for "
            "mass cytometry."
        )
    if any(flow.text.get(word, "").strip(" 0") for word in ("spillover", "spill", "comp")):
        note("The file's spillover matrix is not applied. For that, export compensated events.")
    if int(flow.text.get("nextdata", 0)):
        note("Only the first data set of the file is read. Export each to a file of its own.")
