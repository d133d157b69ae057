"""Tables 1 to 9 of Gorbunov and Saulskii. Rows list 45 to 65 degrees by 5, then the belt."""

from collections import Counter

import pytest
from pytest import approx

import isoroute

from support import EXAMPLES

# The paper rounds gaps to whole revolutions. Its frequencies are fractions of all the ground.
FREQUENCIES = {
    "kanopus-roll": {
        61: [0.28, 0.16, 0.03, 0, 0, 0.11],
        46: [0.11, 0.19, 0.29, 0.16, 0, 0.155],
        31: [0, 0, 0, 0.11, 0.2, 0.05],
        16: [0, 0, 0, 0, 0.03, 0.005],
        15: [0.61, 0.65, 0.68, 0.73, 0.77, 0.68],
    },
    "kanopus-pss": {
        1200: [1, 0.82, 0.61, 0.39, 0.16, 0.65],
        881: [0, 0.09, 0.195, 0.305, 0.42, 0.175],
        319: [0, 0.09, 0.195, 0.305, 0.42, 0.175],
    },
    "kanopus-mss": {
        "never": [0.13, 0.04, 0, 0, 0, 0.04],
        1200: [0.87, 0.96, 0.85, 0.6, 0.33, 0.76],
        881: [0, 0, 0.075, 0.2, 0.335, 0.1],
        319: [0, 0, 0.075, 0.2, 0.335, 0.1],
    },
    "kanopus-ik": {
        8: [0.449, 0.375, 0.342, 0.299, 0.243, 0.354],
        7: [0.46, 0.385, 0.211, 0.04, 0.02, 0.254],
        6: [0, 0.063, 0.177, 0.292, 0.121, 0.119],
        5: [0, 0, 0, 0, 0.142, 0.021],
        1: [0.091, 0.177, 0.27, 0.369, 0.474, 0.252],
    },
    "meteor-radar": {
        51: [0, 0, 0, 0.087, 0, 0.015],
        49: [0, 0, 0.137, 0, 0, 0.028],
        43: [0, 0, 0, 0.09, 0, 0.016],
        37: [0, 0, 0, 0.06, 0, 0.01],
        36: [0.2, 0, 0, 0, 0, 0.05],
        35: [0.059, 0.244, 0.138, 0, 0, 0.098],
        23: [0, 0, 0, 0, 0.149, 0.022],
        22: [0.143, 0.206, 0, 0, 0, 0.082],
        21: [0.284, 0.067, 0, 0, 0, 0.086],
        14: [0.314, 0.378, 0.192, 0, 0.532, 0.281],
        9: [0, 0, 0, 0, 0.047, 0.007],
        8: [0, 0.105, 0.404, 0.308, 0.038, 0.165],
        6: [0, 0, 0.129, 0.455, 0.234, 0.14],
    },
}
TRACE_CELLS = {
    "kanopus-roll": [38.23, 42.21, 47.55, 55.02, 66.03],
    "kanopus-pss": [1.0, 1.1, 1.24, 1.44, 1.73],
    "kanopus-mss": [0.87, 0.96, 1.08, 1.25, 1.5],
    "kanopus-ik": [86.963, 96.011, 108.177, 125.15, 150.214],
    "meteor-radar": [4.367, 4.829, 5.453, 6.332, 7.651],
}


def explain_case(case):
    return isoroute.explain(EXAMPLES / f"{case}.toml")


def assert_matches_table(result, case):
    # Tables 6 and 9 have three decimals and the others two, all from rounded inputs.
    tolerance = 0.002 if case in ("kanopus-ik", "meteor-radar") else 0.01
    for column, stats in enumerate([*result.latitudes, result.overall]):
        computed = Counter({"never": 1 - stats.coverage})
        for gap_s, frequency in stats.gaps:
            computed[round(gap_s / result.orbits[0].nodal_period_s)] += frequency * stats.coverage
        printed = Counter({gap: row[column] for gap, row in FREQUENCIES[case].items()})
        for gap in computed | printed:
            assert computed[gap] == approx(printed[gap], abs=tolerance), (column, gap)


@pytest.mark.parametrize("engine", ["vector", "sweep"])
@pytest.mark.parametrize("case", FREQUENCIES)
def test_frequencies_match_tables_2_3_4_6_and_9(case, engine):
    assert_matches_table(isoroute.revisit(EXAMPLES / f"{case}.toml", engine=engine), case)


@pytest.mark.parametrize(
    ("mission", "case"),
    [
        ("kanopus-v:roll", "kanopus-roll"),
        ("kanopus-v:pss", "kanopus-pss"),
        ("kanopus-v:mss", "kanopus-mss"),
        ("kanopus-v-ik", "kanopus-ik"),
        ("meteor-m", "meteor-radar"),
    ],
)
def test_the_catalogue_holds_the_papers_cases(mission, case):
    result = isoroute.revisit(mission, latitudes_deg="42.5:67.5:5", geometry="paper")
    assert_matches_table(result, case)


@pytest.mark.parametrize(
    ("case", "longest", "mean", "effective"),
    [
        ("kanopus-roll", 61, 25.7, 36.6),
        ("kanopus-pss", 1200, 990, 1100.6),
        ("kanopus-ik", 8, 5.7, 7.1),
        ("meteor-radar", 51, 18.7, 26.47),
    ],
)
def test_the_belts_criteria_match(case, longest, mean, effective):
    result = isoroute.revisit(EXAMPLES / f"{case}.toml")
    period_s, belt = result.orbits[0].nodal_period_s, result.overall
    assert round(belt.max_gap_s / period_s) == longest
    # The paper takes its means from rounded frequencies and gaps.
    assert belt.mean_gap_s / period_s == approx(mean, rel=0.01)
    assert belt.effective_gap_s / period_s == approx(effective, rel=0.01)


@pytest.mark.parametrize(
    ("case", "x", "y", "multipliers"),
    [
        (
            "kanopus-ik",
            [1200, -79, 15, -4, 3, -1, 0],
            [0, 1, 15, 76, 243, 319, 1200],
            [15, 5, 3, 1, 3],
        ),
        ("meteor-radar", [199, -14, 3, -2, 1, 0], [0, 1, 14, 57, 71, 199], [14, 4, 1, 2]),
    ],
)
def test_step_vectors_match_tables_1_and_7(case, x, y, multipliers):
    expected = zip(x, y, [None, *multipliers, None], strict=True)
    assert explain_case(case).step_vectors == tuple(expected)


@pytest.mark.parametrize("case", TRACE_CELLS)
def test_trace_lengths_match(case):
    lengths = [working.trace_cells for working in explain_case(case).latitudes]
    assert lengths == approx(TRACE_CELLS[case], abs=0.01)


@pytest.mark.parametrize(
    ("case", "stages"),
    [
        ("kanopus-roll", [(2, 4), (2, 4), (2, 4), (2, 3), (2, 2)]),
        ("kanopus-pss", [(5, 3)] * 5),
        ("kanopus-mss", [(5, 3)] * 5),
    ],
)
def test_stages_and_the_closed_form_match(case, stages):
    for column, working in enumerate(explain_case(case).latitudes):
        assert (working.stage, working.sub_stage) == stages[column]
        for gap, frequency in working.three_gaps:
            printed = FREQUENCIES[case].get(gap, [0] * 5)[column]
            assert frequency * working.stats.coverage == approx(printed, abs=0.01)


@pytest.mark.parametrize(
    ("case", "x", "y"),
    [
        (
            "kanopus-ik",
            [630.237, 642.06, 656.173, 673.87, 697.307],
            [0.247, 0.219, 0.191, 0.162, 0.133],
        ),
        (
            "meteor-radar",
            [105.886, 108.183, 110.952, 114.427, 119.066],
            [0.246, 0.218, 0.189, 0.16, 0.131],
        ),
    ],
)
def test_transition_vectors_match_tables_5_and_8(case, x, y):
    computed_x, computed_y = zip(
        *(working.transition for working in explain_case(case).latitudes), strict=True
    )
    assert computed_x == approx(x, abs=0.05)
    assert computed_y == approx(y, abs=0.001)


def test_the_sub_models_have_the_nodes_of_figures_1_and_2():
    printed = [
        [(-1.048, 8.189, 0.808), (3, 14, 0.192)],
        [(4.048, 5.811, 0.258), (3, 14, 0.192), (-3.952, 34.811, 0.276), (-0.952, 48.811, 0.274)],
        [(2.427, 8.16, 0.616), (-5.573, 37.16, 0.12), (-5, 43, 0.09), (-2.573, 51.16, 0.174)],
        [(0.573, 5.84, 0.91), (-5, 43, 0.09)],
    ]
    models = [
        model
        for working in explain_case("meteor-radar").latitudes[2:4]
        for model in working.sub_models
    ]
    for model, nodes in zip(models, printed, strict=True):
        assert [node[2:] for node in model.nodes] == [approx(node, abs=0.003) for node in nodes]


def test_a_roll_of_40_degrees_from_510_km_is_882_km():
    common = {"altitude_km": 510, "latitudes_deg": 45, "geometry": "paper"}
    rolled = isoroute.explain(off_nadir_deg=40, **common).latitudes[0].trace_cells
    assert rolled == approx(
        isoroute.explain(swath_km=882.2, **common).latitudes[0].trace_cells, 1e-4
    )


def test_the_papers_geometry_warns_beyond_the_turning_latitude():
    result = isoroute.revisit("meteor-m", latitudes_deg=83, geometry="paper")
    assert result.overall.coverage == 0
    assert "turning latitude" in result.warnings[0]
    assert isoroute.revisit("meteor-m", latitudes_deg=83).overall.coverage == 1
