"""The explorer as one application."""

from importlib.resources import files
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from starlette.requests import ClientDisconnect

from isoroute.web.api import api_routes
from isoroute.web.guards import Guards
from isoroute.web.page.call import spell_for_page
from isoroute.web.page.routes import page_routes
from isoroute.web.refusals import REFUSED, Refused, refusal_for, spell_for_study
from isoroute.web.running import Threads
from isoroute.web.searches import Searches


def create_app() -> FastAPI:
    plotly = str(files("plotly") / "package_data" / "plotly.min.js")
    app, threads, searches = FastAPI(openapi_url=None), Threads(), Searches()
    app.state.workers = (threads, searches)
    app.add_middleware(Guards)
    for kind in (*REFUSED, Refused):
        app.add_exception_handler(kind, _refused)
    app.add_exception_handler(ClientDisconnect, _unheard)
    app.include_router(api_routes(threads, searches))
    app.include_router(page_routes(threads, searches))
    app.get("/plotly.js")(lambda: FileResponse(plotly, media_type="text/javascript"))
    app.mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True))
    return app


async def _refused(request: Request, error: Exception) -> Response:
    is_for_page = request.url.path.startswith("/page/")
    spelling = spell_for_page if is_for_page else spell_for_study
    return refusal_for(error, spelling).response(is_for_page)


async def _unheard(request: Request, error: Exception) -> Response:
    return Response(status_code=204)
