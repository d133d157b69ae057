"""The self-contained HTML report that `--report` writes."""

import base64
from collections.abc import Sequence
from pathlib import Path

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from isoroute.base.version import __version__
from isoroute.render.page import Chart, Page, format_table_as_html
from isoroute.render.style import render_figure


def render_report(
    page: Page, charts: Sequence[Chart], study_text: str, caption: str, command: str
) -> str:
    """Return an HTML report with a page's text, embedded charts and the study that reruns it."""
    source = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(source)
    return template.render(
        page=page,
        figures=[_encode_chart(chart, caption, len(charts) == 1) for chart in charts],
        tables=[Markup(format_table_as_html(table)) for table in page.tables],
        study=study_text,
        command=command,
        version=__version__,
    )


def _encode_chart(chart: Chart, caption: str, is_alone: bool) -> str:
    """Draw a chart as base64-encoded SVG, at full width if it is the report's only chart."""

    def draw(figure: Figure) -> None:
        figure.set_size_inches(8.0 if is_alone else 5.0, 5.0 if is_alone else 4.7)
        chart(figure.add_subplot())

    return base64.b64encode(render_figure(draw, "svg", caption)).decode()
