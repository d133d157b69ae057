"""Expected shapes of results: their member names, and the shapes of nested members."""


def make_shape(names, **nested):
    """Make a shape from the space-separated names of scalar members and the nested shapes."""
    return dict.fromkeys(names.split()) | nested


FIGURES = (
    "coverage max_gap_s max_gap_frequency mean_gap_s effective_gap_s median_gap_s p95_gap_s "
    "mean_wait_s continuous_coverage max_open_gap_s"
)
STATS = make_shape(FIGURES, gaps=[make_shape("gap_s frequency")])


def find_missing_members(value, shape, get_members, path=""):
    """List the paths of the members that the shape has and the value lacks."""
    if isinstance(shape, list):
        return find_missing_members(value[0], shape[0], get_members, f"{path}[0]")
    members = get_members(value) if shape else {}
    return [
        missing_path
        for name, nested_shape in (shape or {}).items()
        for missing_path in (
            find_missing_members(members[name], nested_shape, get_members, f"{path}.{name}")
            if name in members
            else [f"{path}.{name}"]
        )
    ]


def get_public_attributes(value):
    """Return an object's public attributes as a dictionary."""
    return {name: getattr(value, name) for name in dir(value) if not name.startswith("_")}
