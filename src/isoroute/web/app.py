"""The explorer's routes. A request is a study, as JSON, and may name no file."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal

from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.middleware.trustedhost import TrustedHostMiddleware
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles

from isoroute.answers.revisit.request import RevisitRequest
from isoroute.base.errors import InputError, LimitError, SettingError
from isoroute.base.limits import Limits, limits
from isoroute.inputs.element_files import read_elements
from isoroute.inputs.request import request_for
from isoroute.inputs.study import study_of
from isoroute.inputs.text import decoded, json_documents
from isoroute.questions import revisit
from isoroute.web.page_data import choices, page_data

#: No request may take more than a few seconds.
LIMITS = Limits(
    file_bytes=4_000_000,
    satellites=1_000,
    days=3_660,
    latitudes=400,
    cycle_days=1_000,
    sites=2_000,
    regions=20,
    looks=1_000_000,
    region_vertices=5_000,
    revolutions=100_000,
    traces_per_latitude=1_000_000,
    traces=25_000_000,
    fragments=50_000_000,
    stations=50,
    place_months=50_000,
    loss_us=1_000_000,
)
#: A slider waits no longer than this for the ground between the latitudes.
SLIDER_SURVEY_US = 1_000_000
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; "
    "style-src 'self' 'unsafe-inline'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
}
_MEDIA = {"json": "application/json", "csv": "text/csv", "study": "application/toml"}
Format = Literal["json", "csv", "study", "view"]


def create_app() -> FastAPI:
    plotly = str(files("plotly") / "package_data" / "plotly.min.js")
    app = FastAPI(openapi_url=None)
    # Another site's page must not reach this one under a name of its own.
    app.add_middleware(TrustedHostMiddleware, allowed_hosts=["127.0.0.1", "localhost"])
    at_once = asyncio.Semaphore(2)

    async def answer(request: Request, work: Callable[[bytes], Response]) -> Response:
        if request.headers.get("origin", "").partition("//")[2] not in ("", request.url.netloc):
            return _refusal(403, "Only the explorer's own page may call it.")
        body = bytearray()
        async for piece in request.stream():
            body += piece
            if len(body) > LIMITS.file_bytes:
                return _refusal(413, f"That is past the limit of {LIMITS.file_bytes / 1e6:g} MB.")
        async with at_once:
            return await run_in_threadpool(_limited, work, bytes(body))

    @app.middleware("http")
    async def with_headers(
        request: Request, handle: Callable[[Request], Awaitable[Response]]
    ) -> Response:
        response = await handle(request)
        # Browsers log each 4xx as an error, so the page asks for its refusals as ordinary answers.
        if "x-soft-errors" in request.headers and response.status_code in (413, 422):
            response.status_code = 200
        response.headers.update(_HEADERS)
        return response

    @app.post("/api/revisit")
    async def _(request: Request, format: Format = "json", name: str = "elements") -> Response:
        return await answer(request, partial(_revisit, kind=format, name=name))

    @app.post("/page/elements")
    async def _(request: Request, name: str = "elements") -> Response:
        return await answer(request, partial(_elements, name=name))

    app.get("/page/choices")(choices)
    app.get("/plotly.js")(lambda: FileResponse(plotly, media_type="text/javascript"))
    app.mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True))
    return app


def warm_up() -> None:
    """Load the kernels now, so that the first slider does not wait for them."""
    revisit.revisit("sentinel-2", latitudes_deg=0)
    revisit.revisit("swot", latitudes_deg=0)


def _limited(work: Callable[[bytes], Response], body: bytes) -> Response:
    token = limits.set(LIMITS)
    try:
        return work(body)
    except SettingError as error:
        return _refusal(422, f"{error.value} {error.rule}", error.key)
    except LimitError as error:
        return _refusal(422, f"{error.fact} Pick fewer satellites, or narrow the belt.", "select")
    except InputError as error:
        return _refusal(422, str(error))
    finally:
        limits.reset(token)


def _refusal(status: int, message: str, key: str | None = None) -> Response:
    return JSONResponse({"error": {"key": key, "message": message}}, status)


def _revisit(body: bytes, kind: Format, name: str) -> Response:
    table: Any = json_documents(decoded(body, "the request"))[0]
    if not isinstance(table, dict):
        raise InputError("The request is not a study. Send a JSON object.")
    if kind == "view":
        limits.set(replace(LIMITS, survey_us=SLIDER_SURVEY_US))
    view = revisit.answer(
        request_for(RevisitRequest, "revisit", [study_of(table, "", folder=None)], {})
    )
    if kind == "view" and view.findings.parallels.are_points:
        raise InputError("The page shows latitudes. Ask for points as JSON or CSV.")
    if kind == "view":
        return JSONResponse(page_data(view.findings, name))
    return Response(view.rendered(kind), media_type=_MEDIA[kind])


def _elements(body: bytes, name: str) -> Response:
    """A dropped file as plain text, whatever its encoding, if it holds element sets."""
    text = decoded(body, name)
    read_elements(text)
    return JSONResponse({"text": text.content})
