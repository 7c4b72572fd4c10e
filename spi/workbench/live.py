"""What the planning shares with the server: the page, its news, and the page's requests."""

import json
import threading
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, NamedTuple

_NO_SOURCES = "default-src 'none';"
_OWN_SCRIPTS = "script-src 'unsafe-inline'"
_BLANK = (
    '<!doctype html>\n<html lang="en">\n<head><meta charset="utf-8"><title>spi</title>'
    '<link rel="icon" href="data:,"></head>\n<body>\n</body>\n</html>\n'
)


class Request(NamedTuple):
    """A change that a page asks for. The answer is why it was refused, or None."""

    asked: dict[str, Any]
    answer: Future[str | None]


class Live:
    """Any thread may use it. `token` is what a change needs; with None, the page only shows."""

    def __init__(self, token: str | None = None, style: str = "") -> None:
        self.token, self._style = token, style
        self.url = ""
        self.requests: SimpleQueue[Request] = SimpleQueue()
        self.is_asked = threading.Event()
        self.news: dict[str, Any] = {"serial": 0, "version": 0, "planning": True, "error": None}
        self.page = self._served(_BLANK, {"version": 0})
        self._changed = threading.Condition()

    def tell(self, **news: Any) -> None:
        with self._changed:
            if any(self.news.get(key) != value for key, value in news.items()):
                self.news = self.news | news | {"serial": self.news["serial"] + 1}
                self._changed.notify_all()

    def news_after(self, serial: str, seconds: float) -> dict[str, Any]:
        """Waits so long for any but those with this number."""
        with self._changed:
            self._changed.wait_for(lambda: str(self.news["serial"]) != serial, seconds)
            return self.news

    def show(self, report: str, **about: Any) -> None:
        """`about` goes into the page, so that it always belongs to the plan on view."""
        version = self.news["version"] + 1
        self.page = self._served(report, about | {"version": version})
        self.tell(version=version, planning=False, error=None)

    def ask(self, asked: dict[str, Any]) -> str | None:
        """Returns once the planning's thread has made the change, or has refused it."""
        request = Request(asked, Future())
        self.requests.put(request)
        self.is_asked.set()
        return request.answer.result()

    def _served(self, report: str, about: dict[str, Any]) -> bytes:
        """The report, with leave to load its scripts. The one on the disk stays as it is."""
        head, _, rest = report.partition("</head>")
        body, _, tail = rest.rpartition("</body>")
        head = head.replace(_NO_SOURCES, f"{_NO_SOURCES} connect-src 'self';", 1)
        head = head.replace(_OWN_SCRIPTS, f"{_OWN_SCRIPTS} 'self'", 1)
        embedded = json.dumps(about).replace("<", "\\u003c")
        script = "workbench" if self.token and about["version"] else "live"
        added = (
            f'<script type="application/json" id="live" data-part="live">{embedded}</script>\n'
            f'<script type="module" src="/assets/{script}.js"></script>\n'
        )
        whole = f"{head}<style>{self._style}</style></head>{body}{added}</body>{tail}"
        return whole.encode(errors="replace")
