"""A planner at `spi edit`, with a real pointer and keyboard."""

import json
import re
import signal
from http.client import HTTPConnection

from tests.support import started

_PLACE = """([id, event, share, shift]) => {
  const { findTrain, timeOfTrain } = spiReport.day;
  const [train, [drawing]] = [findTrain(id, shift), spiReport.drawings()];
  const point = (own) => [
    drawing.x(timeOfTrain(train, own)),
    drawing.rowY[drawing.path.indexOf(train.run.stops[(own + 1) >> 1])],
  ];
  const [one, next] = [point(event), point(share ? event + 1 : event)];
  const [x, y] = [0, 1].map((axis) => one[axis] + share * (next[axis] - one[axis]));
  const screen = drawing.svg.getScreenCTM();
  const place = new DOMPoint(x, y).matrixTransform(screen);
  return [place.x, place.y, screen.a * (drawing.x(60) - drawing.x(0))];
}"""
_STATE = """() => {
  const said = document.getElementById("state")?.textContent;
  return said !== "Planning…" && said;
}"""
_TIMES = """() => Object.fromEntries(spiReport.day.ownRuns.flatMap((run) => run.running.map((k) => {
  const { trainOf, idOf, timeOfTrain } = spiReport.day;
  return [idOf(trainOf(run, k)), run.times.map((_, event) => timeOfTrain(trainOf(run, k), event))];
})))"""


class Server:
    def __init__(self, file, *options):
        self.file = file
        self.process = started("edit", file.name, "--no-open", *options, cwd=file.parent)
        found = re.search(
            r"(http://127\.0\.0\.1:(\d+))/\?token=([\w-]+)", self.process.stdout.readline()
        )
        self.origin, self.port, self.token = found[1], int(found[2]), found[3]

    def request(self, method, path, body=None, **headers):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=600)
        try:
            connection.request(method, path, body, {k: v for k, v in headers.items() if v})
            response = connection.getresponse()
            return response.status, response.read().decode()
        finally:
            connection.close()

    def post(self, change, **headers):
        usual = {"Origin": self.origin, "Authorization": f"Bearer {self.token}"}
        return self.request("POST", "/change", json.dumps(change), **usual | headers)

    def end(self):
        self.process.send_signal(signal.SIGINT)
        output = self.process.communicate(timeout=600)[0]
        assert "Traceback" not in output
        return self.process.returncode


class Planner:
    def __init__(self, browser, server, **options):
        self.server, self.faults = server, []
        self.page = page = browser.new_page(viewport={"width": 1500, "height": 1000}, **options)
        page.set_default_timeout(600_000)
        page.on("console", lambda note: note.type == "error" and self.faults.append(note.text))
        page.on("pageerror", lambda error: self.faults.append(error.stack))
        page.goto(f"{server.origin}/?token={server.token}#graph")
        self.wait()

    def wait(self):
        """Until the plan on view is that of the file. Returns what the panel says of it."""
        return self.page.wait_for_function(_STATE).json_value()

    def look_at(self, address):
        self.page.evaluate(
            """(address) => new Promise((done) => {
              if (location.hash === address) done();
              addEventListener("hashchange", () => requestAnimationFrame(done), { once: true });
              location.hash = address;
            })""",
            f"#{address}",
        )

    def times(self):
        return self.page.evaluate(_TIMES)

    def place(self, train, event=0, share=0.5, shift=0):
        """On the screen, between this event and the next; and the pixels of a minute."""
        return self.page.evaluate(_PLACE, [train, event, share, shift])

    def hold(self, train, minutes, event=0, share=0.5):
        """Drags, and does not let go. Returns what is said beside the pointer."""
        x, y, minute = self.place(train, event, share)
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + minutes * minute, y, steps=2)
        return self.page.inner_text("#readout")

    def let_go(self):
        self.page.mouse.up()
        return self.wait()

    def drag(self, *arguments, **options):
        self.hold(*arguments, **options)
        return self.let_go()

    def choose(self, text):
        self.page.locator("#bench label", has_text=text).click()

    def press(self, text):
        self.page.locator("#bench button", has_text=text).first.click()
        return self.wait()

    def menu(self, train, text, event=0, share=0.5):
        x, y, _ = self.place(train, event, share)
        self.page.mouse.click(x, y, button="right")
        self.page.locator("#menu button", has_text=text).click()

    def fill(self, values=None):
        for name, value in (values or {}).items():
            field = self.page.locator(f'#form [name="{name}"]')
            if field.evaluate("(field) => field.tagName") == "SELECT":
                field.select_option(label=value)
            else:
                field.fill(str(value))

    def send(self, values=None):
        self.fill(values)
        self.page.keyboard.press("Enter")
        self.page.locator("#form[open]").wait_for(state="detached")
        return self.wait()
