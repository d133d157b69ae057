"""Selection of the total cloud cover among the variables of a NetCDF file."""

import re
from collections.abc import Mapping
from typing import Any

from isoroute.base.errors import InvalidValueError
from isoroute.base.words import fold_name, format_value, join_names

#: The variable names used by ECMWF, CMIP, CM SAF, CRU, NCEP, MERRA-2 and ISCCP.
_CLOUD_NAME = re.compile(r"[tlmh]cc|clt|cfc|cld|tcdc|cldtot|cldamt|clouds?|cloudiness")
_CLOUD_WORDS = re.compile(r"cloud\w{0,12}(cover|frac|amount|freq)")
_SINGLE_LAYER_NAME = re.compile(
    r"^[lmh]cc$|^(low|medium|mid|high)\w*cloud|^cld(low|med|mid|hgh)"
    r"|(cloud\w*|cfc)(low|mid|middle|medium|high)(mean)?$"
)
#: Words that mark a part of the cover: one phase or kind of cloud, or one time of day.
_PARTIAL_WORDS = re.compile(
    r"liquid|^ice|ice(cloud|mean|$)|convective|retrieval|(day|night)(time|mean|$)"
)
_TOTAL_NAME = re.compile(r"^(tcc|clt|cfc|tcdc|cldamt)$|total|cldtot")
#: Words that mark a related quantity, such as an uncertainty or a clear-sky fraction.
_NOT_COVER = re.compile(r"std|standarddev|error|uncert|numberof|count|clear|free|sum(squares)?$")
#: The number of variables that an error lists.
_MAX_LISTED = 8


def select_cloud_variable(grids: Mapping[str, Any], variable: str) -> str:
    """Return the name of the variable to read, which is `variable` unless that is empty.

    Args:
        grids: The file's gridded variables, by name. A name in a group is GROUP/NAME.
    """
    labels = {name: _list_labels(name, field) for name, field in grids.items()}
    candidates = sorted(
        (name for name in grids if _is_cloud_cover(labels[name])),
        key=lambda name: (_is_partial(labels[name]), not _matches(_TOTAL_NAME, labels[name])),
    )
    if variable:
        name = variable.strip("/")
        # A group, as in MODIS files, stands for its mean.
        name = name if name in grids else f"{name}/Mean"
        if name not in grids:
            raise _make_missing_error(f"variable {format_value(variable)}", [*candidates, *grids])
        if re.search("clear|free", " ".join(labels[name])):
            raise InvalidValueError(
                f"{format_value(variable)} is a clear-sky fraction. Provide the cloud cover, which "
                "is 1 minus that."
            )
        return name
    if not candidates:
        raise _make_missing_error("cloud variable", list(grids))
    best, *others = candidates
    if not others and _matches(_SINGLE_LAYER_NAME, labels[best]):
        raise InvalidValueError(
            f"{format_value(best)} describes only one layer of cloud. Provide the total "
            f"cover, or select this layer explicitly with FILE:{format_value(best)}."
        )
    # MODIS files have a group for the cloud mask, and others for its parts.
    is_only_whole_group = "/" in best and all(_is_partial(labels[name]) for name in others)
    if not others or (is_only_whole_group and not _is_partial(labels[best])):
        return best
    advice = (
        "None is the total cover. Provide that, or select one explicitly with FILE:NAME."
        if _is_partial(labels[best])
        else f"Add the name of the total cover, as in FILE:{format_value(best)}."
    )
    raise InvalidValueError(
        "the file has several cloud variables: "
        f"{join_names(list(map(format_value, candidates)), _MAX_LISTED)}. {advice}"
    )


def _make_missing_error(missing: str, names: list[str]) -> InvalidValueError:
    """Make the error for a file that lacks a variable, with the names of those that it has."""
    listed = join_names(list(map(format_value, dict.fromkeys(names))), _MAX_LISTED)
    return InvalidValueError(
        f"the file has no {missing}; it holds {listed or 'no grid'}. "
        "Name the cloud cover as FILE:VARIABLE, or give a file with cloud_area_fraction."
    )


def _list_labels(name: str, field: Any) -> list[str]:
    """Return a variable's name, standard name and long name, normalised for comparison."""
    texts = name, field.attrs.get("standard_name", ""), field.attrs.get("long_name", "")
    labels = [fold_name(str(text)) for text in texts]
    return [*labels, fold_name(name.rpartition("/")[2])]


def _matches(pattern: re.Pattern[str], labels: list[str]) -> bool:
    return any(map(pattern.search, labels))


def _is_cloud_cover(labels: list[str]) -> bool:
    """Return whether a variable's labels identify it as cloud cover."""
    is_named = _CLOUD_NAME.fullmatch(labels[-1]) or _matches(_CLOUD_WORDS, labels)
    return bool(is_named) and not _matches(_NOT_COVER, labels)


def _is_partial(labels: list[str]) -> bool:
    """Return whether a variable's labels show that it covers only some of the clouds."""
    return _matches(_SINGLE_LAYER_NAME, labels) or _matches(_PARTIAL_WORDS, labels)
