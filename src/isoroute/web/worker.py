"""The process of one search.

Standard input brings the question. One more byte stops the search; its end means that the server
has gone. Standard output takes a line of JSON for each message.
"""

import json
import logging
import os
import pickle
import signal
import sys
import threading
import time
from typing import Any

from isoroute.base.errors import SearchError, SearchInterrupted
from isoroute.base.limits import limits
from isoroute.base.work import progress
from isoroute.commands.result import view_of
from isoroute.search.search import Watcher, watcher
from isoroute.web.asking import Question, content_of
from isoroute.web.limits import LIMITS
from isoroute.web.page.call import spell_for_page
from isoroute.web.page.documents import PAGE, document_of
from isoroute.web.refusals import REFUSED, Refusal, refusal_for, spell_for_study

_NICENESS, _BETWEEN_REPORTS_S = 15, 0.25


def main() -> None:
    # Ctrl-C is for the server to answer.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    limits.set(LIMITS)
    with open(sys.stdin.fileno(), "rb", closefd=False) as source:
        question, kind = pickle.load(source)
        stopped = threading.Event()
        threading.Thread(target=_listen, args=(source, stopped), daemon=True).start()
        watcher.set(Watcher(lambda leader: _say({"leader": leader._asdict()}), stopped.is_set))
        progress.set(_Stages())
        log = logging.getLogger("isoroute")
        log.addHandler(_Remarks())
        log.setLevel(logging.INFO)
        _say(_outcome(question, kind))
        os._exit(0)


def _outcome(question: Question, kind: str) -> dict[str, Any]:
    spelling, shortfall = spell_for_page if kind == PAGE else spell_for_study, None
    try:
        try:
            view = question.view()
        except (SearchError, SearchInterrupted) as stop:
            if not stop.best:
                raise
            view = view_of(stop.best)
            shortfall = stop.message.spell(spelling) if isinstance(stop, SearchError) else ""
        if kind == PAGE:
            return {"answer": document_of(view) | {"shortfall": shortfall}}
        return {"answer": content_of(view, kind).decode()}
    except SearchInterrupted:
        return Refusal("The search was stopped before it had found anything.").document()
    except REFUSED as error:
        return refusal_for(error, spelling).document()


def _listen(source: Any, stopped: threading.Event) -> None:
    while source.read(1):
        stopped.set()
    os._exit(1)


def _say(message: dict[str, Any]) -> None:
    # One write, as several threads may speak.
    sys.stdout.write(json.dumps(message, allow_nan=False) + "\n")
    sys.stdout.flush()


class _Remarks(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _say({"stage": record.getMessage().rstrip(".")})


class _Stages:
    _said_s = 0.0

    def __call__(self, label: str, done: int, total: int) -> None:
        if time.monotonic() > self._said_s + _BETWEEN_REPORTS_S:
            self._said_s = time.monotonic()
            _say({"stage": label.partition(" (")[0]})


if __name__ == "__main__":
    main()
