import json

import pytest

import isoroute
from isoroute import InputError

from samples import FIELDS, LINES, TEXTS
from support import run

OPTIONS = {"latitudes_deg": 30, "days": 2}
LINE_1, LINE_2 = LINES["ALPHA"]
FORMS = TEXTS | {
    "json on one line": json.dumps(FIELDS),
    "xml on one line": TEXTS["xml"].replace("\n", ""),
    "indented": "\n" + "".join(f"    {line}\n" for line in TEXTS["tle"].splitlines()),
    "from windows": "\ufeff" + TEXTS["tle"].replace("\n", "\r\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_text_is_the_same_fleet_as_a_file_that_holds_it(form, tmp_path):
    (path := tmp_path / "sets").write_text(TEXTS["tle"])
    expected = isoroute.revisit(path, swath_km=900, **OPTIONS).to_dict()
    for fleet in (
        isoroute.fleet(FORMS[form], swath_km=900),
        isoroute.fleet(elements=FORMS[form], swath_km=900),
    ):
        assert isoroute.revisit(fleet, **OPTIONS).to_dict() == expected


def test_omm_records_are_selected_joined_and_saved(tmp_path):
    fleet = isoroute.fleet(elements=FIELDS, select="ALPHA", swath_km=900)
    assert (isoroute.mission("swot") + fleet).names == ("SWOT", "ALPHA")
    result = isoroute.revisit(fleet, **OPTIONS)
    result.save(tmp_path / "study.toml")
    assert run("revisit", tmp_path / "study.toml", "--format", "json").json == result.to_dict()


@pytest.mark.parametrize(
    ("sources", "elements", "words"),
    [
        (
            [f"A\n{LINE_1}\n{LINE_2.replace('98.0', '97.0')}"],
            None,
            "elements, line 3: A: wrong checksum",
        ),
        ([LINE_1], None, "element line 2 is missing"),
        ([LINE_1, LINE_2], None, "element line 2 is missing"),
        (['mission = "landsat"\ndays = 3'], None, "a study. Save it"),
        (["<!DOCTYPE html><title>403</title>"], None, "HTML page"),
        (["fleet.tle\n"], None, "no such file"),
        ([], "fleet.tle", "fleet.tle: cannot be read"),
        ([], " \n", "empty"),
        ([], [LINE_1, LINE_2], "neither an element file, its text, nor a list of OMM tables"),
        ([], [FIELDS[0] | {"EPOCH": None}], "^elements 1: ALPHA: EPOCH missing"),
        (["landsat"], TEXTS["tle"], "no element set for LANDSAT 8 .39084"),
    ],
)
def test_bad_text_is_refused_with_its_cause(sources, elements, words):
    with pytest.raises(InputError, match=words):
        isoroute.fleet(*sources, elements=elements)
