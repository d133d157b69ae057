"""The headline and the assumptions of an image plan."""

import numpy as np

from isoroute.analysis.tasking.image_plan import lacks_image_width
from isoroute.base.quantities import format_percent, format_upper_bound
from isoroute.base.words import capitalise_subject, format_count, join_names
from isoroute.commands.overpasses.findings import OverpassFindings
from isoroute.model import earth
from isoroute.model.spacecraft import list_names
from isoroute.model.span import format_window
from isoroute.planning.assumptions.headline import format_sensor_qualifier
from isoroute.planning.scenario import Scenario


def describe_plan(findings: OverpassFindings) -> list[str]:
    """Write the sentence that says when a plan has imaged its regions, or how much of them."""
    plan, passes, span = findings.plan, findings.passes, findings.span
    assert plan
    subject = capitalise_subject(findings.request.ground.description)
    subject += format_sensor_qualifier(findings.notes, findings.request)
    used = np.flatnonzero(plan.imaged)
    strips = format_count(len(used), "strip")
    shares = np.zeros(len(findings.places))
    np.maximum.at(shares, passes.place, plan.imaged_so_far)
    if shares.min() < 1:
        part = f"{format_percent(shares.min())} of it"
        if len(shares) > 1:
            part = (
                f"only {format_percent(shares.min())} of {findings.places.names[shares.argmin()]}"
            )
        return [
            f"{subject}: a plan of {strips} images {part} in {format_window(span)}.",
            "Increase --days to cover more.",
        ]
    end_s = float(passes.end_s[used].max())
    start = earth.to_datetime(round(span.start_s)).astimezone(span.zone)
    duration = f"{format_upper_bound(end_s - span.start_s, 3)} from {start:%Y-%m-%d}"
    return [f"{subject}: a plan of {strips} images all of it in {duration}."]


def list_plan_assumptions(scenario: Scenario) -> list[str]:
    """List what a plan assumes and what it leaves out."""
    lines = [
        "The plan takes one strip on each pass, parallel to the ground track and as long as needed."
        " It is the best that a search found, and a faster one may exist.",
        "The plan leaves out cloud, duty cycle, onboard storage, competing orders and limits on a "
        "strip's length, which slow a real campaign. It also leaves out slewing to take several "
        "strips in one pass, which speeds it up.",
    ]
    observers = scenario.observers
    if any(not observer.instrument.is_steerable for observer in observers):
        lines.append("Routine instruments image their whole swath on every pass.")
    if names := list_names(filter(lacks_image_width, observers)):
        lines.append(f"The plan does not use {join_names(names)}, whose image width is unknown.")
    if len(scenario.request.ground.regions) > 1:
        lines.append("Each region is planned by itself, as if no other needed the satellites.")
    return lines
