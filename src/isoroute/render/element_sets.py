"""Element sets as TLE, and as CCSDS Orbit Mean-Elements Messages (502.0-B)."""

import json
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any
from xml.sax.saxutils import escape

from isoroute.inputs.orbits.omm import UNITS, fields_of
from isoroute.model import earth
from isoroute.model.elements import ElementSet

_METADATA = {
    "CENTER_NAME": "EARTH",
    "REF_FRAME": "TEME",
    "TIME_SYSTEM": "UTC",
    "MEAN_ELEMENT_THEORY": "SGP4",
}
_MEAN_KEYS = ("EPOCH", *list(UNITS)[:-1])
_TLE_KEYS = (
    *("EPHEMERIS_TYPE", "CLASSIFICATION_TYPE", "NORAD_CAT_ID", "ELEMENT_SET_NO", "REV_AT_EPOCH"),
    *("BSTAR", "MEAN_MOTION_DOT", "MEAN_MOTION_DDOT"),
)
_NAME_KEYS = ("OBJECT_NAME", "OBJECT_ID", *_METADATA)


def element_text(sets: Sequence[ElementSet], kind: str) -> str:
    if kind == "tle":
        return "".join(map(_tle, sets))
    messages = list(map(_message, sets))
    if kind == "omm":
        return json.dumps(messages, indent=1) + "\n"
    header = {"CREATION_DATE": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}", "ORIGINATOR": "isoroute"}
    if kind == "kvn":
        whole = ({"CCSDS_OMM_VERS": "2.0"} | header | one for one in messages)
        return "\n".join("".join(f"{key:<19} = {one[key]}\n" for key in one) for one in whole)
    body = "".join(_xml(one | header) for one in messages)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<ndm>\n{body}</ndm>\n'


def _message(elements: ElementSet) -> dict[str, Any]:
    own = fields_of(elements) | _METADATA | {"OBJECT_ID": "UNKNOWN", "CLASSIFICATION_TYPE": "U"}
    own |= {"EPHEMERIS_TYPE": 0, "ELEMENT_SET_NO": 999, "REV_AT_EPOCH": 0}
    own |= {"MEAN_MOTION_DOT": 0.0, "MEAN_MOTION_DDOT": 0.0}
    own |= {key: round(float(own[key]), 10) for key in _MEAN_KEYS[1:]}
    return {key: own[key] for key in (*_NAME_KEYS, *_MEAN_KEYS, *_TLE_KEYS)}


def _xml(message: dict[str, Any]) -> str:
    def block(name: str, keys: Sequence[str]) -> str:
        inner = "".join(f"<{key}>{escape(str(message[key]))}</{key}>" for key in keys)
        return f"<{name}>{inner}</{name}>\n"

    header = block("header", ("CREATION_DATE", "ORIGINATOR"))
    data = block("meanElements", _MEAN_KEYS) + block("tleParameters", _TLE_KEYS)
    segment = f"<segment>\n{block('metadata', _NAME_KEYS)}<data>\n{data}</data></segment>"
    return f'<omm id="CCSDS_OMM_VERS" version="2.0">\n{header}<body>{segment}</body></omm>\n'


def _tle(one: ElementSet) -> str:
    moment = earth.moment(one.epoch_s)
    day = 1 + (moment - datetime(moment.year, 1, 1, tzinfo=UTC)).total_seconds() / earth.DAY_S
    digits, exponent = f"{abs(one.bstar):.4e}".replace(".", "").split("e")
    drag = (
        f"{'-' if one.bstar < 0 else ' '}{digits}{int(exponent) + 1:+d}"
        if abs(one.bstar) > 1e-10
        else " 00000+0"
    )
    node, perigee, anomaly = (
        round(angle, 4) % 360 for angle in (one.raan_deg, one.perigee_deg, one.mean_anomaly_deg)
    )
    lines = (
        f"1 {one.catalog_number:05d}U          {moment:%y}{day:012.8f}  .00000000  00000+0 {drag} "
        "0  999",
        f"2 {one.catalog_number:05d} {one.inclination_deg:8.4f} {node:8.4f} "
        f"{round(one.eccentricity * 1e7):07d} "
        f"{perigee:8.4f} {anomaly:8.4f} {one.mean_motion_rev_day:11.8f}    0",
    )
    checked = (
        line + str(sum(int(c) if c.isdigit() else c == "-" for c in line) % 10) for line in lines
    )
    return "\n".join([one.name, *checked, ""])
