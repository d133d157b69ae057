"""The routes that the page calls. Its refusals come as ordinary answers."""

import json
from collections.abc import AsyncIterator
from contextlib import aclosing
from dataclasses import replace

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse, StreamingResponse

from isoroute.base.limits import limits
from isoroute.inputs.parsing.values import duration_s
from isoroute.web.asking import MEDIA, QUESTIONS, content_of, refuse_other_format
from isoroute.web.limits import DRAFT_SURVEY_US, LIMITS
from isoroute.web.page.call import Call
from isoroute.web.page.choices import choices
from isoroute.web.page.documents import PAGE, document_of
from isoroute.web.page.dropped import dropped_document
from isoroute.web.page.ground import ground_document, key_for, suggestions, world
from isoroute.web.refusals import Refused
from isoroute.web.running import Threads, body_of, table_in
from isoroute.web.searches import Searches, with_time_limit


def page_routes(threads: Threads, searches: Searches) -> APIRouter:
    router = APIRouter(prefix="/page")
    router.get("/choices")(choices)
    router.get("/world")(lambda: Response(world(), media_type=MEDIA["json"]))
    router.get("/suggestions")(lambda text="": suggestions(text[:200]))

    @router.post("/place")
    async def _(request: Request) -> Response:
        text = (await body_of(request)).decode(errors="replace")
        return JSONResponse({"key": await threads.run(request, lambda: key_for(text))})

    @router.post("/ground")
    async def _(request: Request) -> Response:
        body = await body_of(request)
        return await threads.run(
            request, lambda: JSONResponse(ground_document(Call.of("", table_in(body)).question()))
        )

    @router.post("/file")
    async def _(request: Request, name: str = "file", wanted: str = "") -> Response:
        body = await body_of(request, LIMITS.file_bytes)
        return await threads.run(
            request, lambda: JSONResponse(dropped_document(body, name, wanted == "elements"))
        )

    @router.post("/stop")
    async def _(search: str = "") -> Response:
        searches.stop(search)
        return JSONResponse({})

    @router.post("/design")
    async def _(request: Request) -> Response:
        body = await body_of(request)
        call = Call.of("design", table_in(body))
        question, limit_s = await threads.run(request, lambda: with_time_limit(call.question()))
        typed = question.options.get("max_gap_s") or question.options.get("target_s")
        opening = call.texts() | {"target_s": typed and duration_s(typed)}

        async def lines() -> AsyncIterator[str]:
            yield json.dumps({"opening": opening}) + "\n"
            try:
                async with aclosing(searches.messages(question, limit_s, PAGE)) as messages:
                    async for message in messages:
                        yield json.dumps(message) + "\n"
            except Refused as busy:
                yield json.dumps(busy.refusal.document()) + "\n"

        return StreamingResponse(lines(), media_type="application/x-ndjson")

    @router.post("/{command}")
    async def _(request: Request, command: str, format: str = PAGE, draft: str = "") -> Response:
        if command not in QUESTIONS:
            raise Refused("There is no such route.", status=404)
        if format != PAGE:
            refuse_other_format(command, format)
        body = await body_of(request)

        def answer() -> Response:
            if draft:
                limits.set(replace(LIMITS, survey_us=DRAFT_SURVEY_US))
            call = Call.of(command, table_in(body))
            view = call.question().view()
            if format == PAGE:
                return JSONResponse(document_of(view) | call.texts())
            return Response(content_of(view, format), media_type=MEDIA[format])

        return await threads.run(request, answer)

    return router
