"""Whatever it is given, each parser returns or raises InputError."""

import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from isoroute import InputError
from isoroute.base.errors import Invalid
from isoroute.ground.region import Region
from isoroute.inputs.fleet.reader import read_fleet
from isoroute.inputs.options.settings import parsed
from isoroute.inputs.options.table import OPTIONS
from isoroute.inputs.orbits.element_files import read_elements
from isoroute.inputs.parsing.text import decoded
from isoroute.inputs.places.formats.files import text_features
from isoroute.inputs.study.reader import read_study
from isoroute.model.spacecraft import list_observers

from samples import FIELDS, PLACES, TEXTS
from support import DATA, EXAMPLES

pytestmark = pytest.mark.slow

TYPED = st.text("0123456789.,:/-+eE °NSWhdkmin\u2212", max_size=14)
SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8) | TYPED
VALUES = st.recursive(
    SCALARS | st.dates() | st.times(),
    lambda inner: (
        st.lists(inner, max_size=5) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=8,
)


@st.composite
def damaged(draw, clean):
    data = bytearray(clean.encode())
    for _ in range(draw(st.integers(0, 4))):
        place, length = (
            draw(st.integers(0, len(data))),
            draw(st.sampled_from([0, 1, 1, 3, 40, 9999])),
        )
        data[place : place + length] = draw(st.binary(max_size=3) | TYPED.map(str.encode))
    return bytes(data)


def elements(data):
    reading = read_elements(decoded(data, "f"))
    assert reading.sets or reading.bad
    assert all(one.mean_orbit().nodal_period_s > 0 for one in reading.sets)


def study(data):
    fleet, _ = read_fleet(read_study(decoded(data, "f"), str(DATA)).groups)
    assert all(one.name and one.orbit.nodal_period_s > 0 for one in list_observers(fleet))


def region(data):
    with suppress(Invalid):
        found = text_features(decoded(data, "f")).features
        polygons = tuple(polygon for one in found for polygon in one.polygons)
        assert not polygons or len(Region("f", polygons).parallels()) > 0
        assert all(abs(y) < 90.001 for one in found for _, y in one.points)


@pytest.mark.parametrize(
    ("parser", "clean"),
    [
        *(pytest.param(elements, text, id=kind) for kind, text in TEXTS.items()),
        pytest.param(study, (DATA / "study-version-1.toml").read_text(), id="study"),
        pytest.param(region, (EXAMPLES / "alps.geojson").read_text(), id="geojson"),
        *(pytest.param(region, text, id=kind) for kind, text in PLACES.items()),
    ],
)
@given(data=st.data())
def test_a_damaged_file(parser, clean, data):
    with suppress(InputError):
        parser(data.draw(damaged(clean) | st.binary(max_size=40)))


@given(st.sampled_from(list(FIELDS[0])), SCALARS | st.lists(SCALARS, max_size=2))
def test_any_value_of_an_omm_field(key, value):
    with suppress(InputError):
        elements(json.dumps(FIELDS[0] | {key: value}).encode())


@pytest.mark.parametrize("key", [key for key in OPTIONS if key != "region"])
@given(value=VALUES)
def test_any_value_of_an_option(key, value):
    with suppress(InputError):
        assert (key in parsed({key: value}, OPTIONS)) == (value is not None)
