"""The shapes of results: which members they have, and what lies within each."""


def keys(names, **nested):
    """The shape of an object: its plain members, and the shapes of the others."""
    return dict.fromkeys(names.split()) | nested


FIGURES = (
    "coverage max_gap_s max_gap_frequency mean_gap_s effective_gap_s median_gap_s p95_gap_s "
    "mean_wait_s continuous_coverage max_open_gap_s"
)
STATS = keys(FIGURES, gaps=[keys("gap_s frequency")])


def missing(value, shape, members_of, path=""):
    """The members of the shape that the value lacks."""
    if isinstance(shape, list):
        return missing(value[0], shape[0], members_of, f"{path}[0]")
    members = members_of(value) if shape else {}
    return [
        lacking
        for name, inner in (shape or {}).items()
        for lacking in (
            missing(members[name], inner, members_of, f"{path}.{name}")
            if name in members
            else [f"{path}.{name}"]
        )
    ]


def attributes_of(value):
    return {name: getattr(value, name) for name in dir(value) if not name.startswith("_")}
