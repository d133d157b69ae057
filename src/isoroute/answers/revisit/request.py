"""What `revisit` is asked."""

from dataclasses import dataclass

from isoroute.inputs.request import Request


@dataclass(frozen=True, kw_only=True)
class RevisitRequest(Request):
    objective: str | None = None
    overall_row: bool | None = None
