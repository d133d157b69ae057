"""From sources and options to what stays, what is placed, and the orbits to choose from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from isoroute.base.errors import InputError, SettingError
from isoroute.base.figures_of_merit import LONGEST_GAP
from isoroute.base.hints import Hint, mention
from isoroute.commands.design.request import DesignRequest
from isoroute.inputs.options.parts import FleetSettings
from isoroute.inputs.options.table import FLEET
from isoroute.inputs.request import request_for, split_off
from isoroute.inputs.sources import Source
from isoroute.search.orbits import Orbits
from isoroute.search.patterns import is_open, with_best_walkers

_ORBIT_KEYS = ("altitude_km", "inclination_deg")


class Brief(NamedTuple):
    request: DesignRequest
    orbits: Orbits
    #: Of new satellites; with a target, at most.
    satellites: int | None
    #: Whether the answer must be a Walker pattern.
    only_patterns: bool


def brief_of(sources: Sequence[Source], options: Mapping[str, object]) -> Brief:
    request, own = _request(sources, options)
    if (
        request.max_gap_s is not None
        and options.get("objective")
        and request.ranking.objective != LONGEST_GAP.key
    ):
        rule = (
            "cannot go with "
            + mention("max_gap_s")
            + ", which is for the longest gap."
            + Hint("Give {target_s} instead.")
        )
        raise SettingError("objective", request.ranking.objective, rule)

    # Local times in a study that leave a choice are a constraint too, and no satellite's place.
    groups, local_times = [], request.ltan
    for group in request.fleet:
        if group.settings.ltan and len(group.settings.ltan) > 1:
            local_times = local_times or group.settings.ltan
            group = replace(group, settings=replace(group.settings, ltan=None))
        groups.append(group)
    request = replace(request, fleet=tuple(groups))

    count, only_patterns = request.satellites or request.add, is_open(request) and not request.add
    if only_patterns:
        pattern = next(one.settings.walker for one in groups if one.settings.walker)
        if count not in (None, pattern.satellites):
            raise SettingError(
                "satellites", count, "disagrees with " + mention("walker", pattern) + ". Give one."
            )
        count = pattern.satellites
    if not count and request.wanted_s is None:
        raise InputError(
            "There is nothing to design."
            + Hint("Give {satellites=N}[, {add=N}][ or {max_gap_s=2h}].")
        )
    if len(groups) > 1 and not request.add:
        raise InputError(
            "There are several sources." + Hint("Give one[, or {add} to keep them all].")
        )
    staying = with_best_walkers(request) if request.add else replace(request, fleet=())
    model = (staying.fleet or groups)[0]
    model = model.overridden(own) if own.given else model
    orbits = Orbits(staying, model, request.ranking.max_days, request.planes, local_times)
    lost, flying = request.usable.lose or 0, len(orbits.first[0].flying)
    if count and lost >= count + flying:
        fault = f"leaves none of the {count + flying} satellites. Give more, or lose fewer."
        raise SettingError("lose", lost, fault)
    return Brief(request, orbits, count, only_patterns)


def _request(
    sources: Sequence[Source], options: Mapping[str, object]
) -> tuple[DesignRequest, FleetSettings]:
    """And what holds for the new satellites alone.

    Where they join real ones, an orbit that is given is theirs. So is a sensor that is given with
    it, if the others have their own.
    """
    rest, own = split_off(options, _ORBIT_KEYS)
    if own.given and sources:
        sensor_keys = [key for key, one in FLEET.items() if one.topic == "sensor"]
        without_sensor, with_sensor = split_off(options, (*_ORBIT_KEYS, *sensor_keys))
        request = request_for(DesignRequest, "design", sources, without_sensor)
        if request.add and all(one.mission for one in request.fleet):
            return request, with_sensor
        if request.add and any(one.candidates() for one in request.fleet):
            return request_for(DesignRequest, "design", sources, rest), own
    return request_for(DesignRequest, "design", sources, options), FleetSettings()
