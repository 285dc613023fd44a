"""From Portugal's timetable to a report, as the tutorial goes. The roads and the growth are illustrative."""

import time

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from browser_fixtures import PATIENCE_MS

DEPOTS = "Entroncamento, 5\nOeiras, 1\nGuifões, 41.204, -8.655, 3"
PAINTED = "() => new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


class Planner:
    """Counts each click and each entry, and notes how long the page takes over those that it answers."""

    def __init__(self, page, address="/data"):
        self.page, self.actions, self.waits, self._answers = page, 0, [], 0
        page.on("websocket", lambda socket: socket.on("framereceived", self._hear))
        self.wait_for(lambda: page.goto(address))

    def _hear(self, frame):
        message = ForwardMsg.FromString(frame)
        is_end = message.WhichOneof("type") == "script_finished"
        self._answers += is_end and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY

    def wait_for(self, action):
        """Seconds until the page has run to its end, and has been painted."""
        before, started = self._answers, time.monotonic()
        action()
        while self._answers == before:
            assert time.monotonic() < started + PATIENCE_MS / 1000, "The page did not answer."
            self.page.wait_for_timeout(10)
        self.page.evaluate(PAINTED)
        self.page.wait_for_function("document.querySelector('[data-test-script-state=notRunning]')")
        self.page.evaluate(PAINTED)
        return time.monotonic() - started

    def act(self, what, action):
        self.actions += 1
        self.waits.append((what, self.wait_for(action)))

    def upload(self, file):
        self.act("Upload", lambda: self.page.locator("input[type=file]").first.set_input_files(file))
        self.page.get_by_text("Made from a timetable.").wait_for()

    def click(self, text):
        target = self.page.get_by_test_id("stMain").locator("button").get_by_text(text, exact=True)
        target = target.filter(visible=True)
        target.hover()
        self.act(text, target.click)

    def enter(self, label, text, key="Enter"):
        box = self.page.locator(f':is(input, textarea)[aria-label="{label}"]')
        box.fill(text)
        self.act(f"{label}: {text.splitlines()[0] if text else ''}", lambda: box.press(key))

    def choose(self, label, typed):
        """An entry and a click."""
        box = self.page.get_by_role("combobox", name=label, exact=True)
        box.scroll_into_view_if_needed()
        box.fill(typed)
        self.actions += 1
        self.act(f"{label}: {typed}", self.page.get_by_role("option", name=typed).first.click)
        box.blur()


def describe_portugal(planner, feed, after=lambda step: None):
    planner.upload(feed)
    planner.choose("From", "Casa Branca")
    planner.choose("To", "Beja")
    planner.choose("Power system", "No wires")
    planner.click("Set the power")
    planner.click("All the rest")
    planner.choose("Power system", "25kV")
    planner.click("Set the power")
    after("network")

    planner.click("Next")
    planner.click("+ New fleet")
    planner.enter("Name", "Electric")
    planner.enter("Or by pattern", "*")
    planner.click("Add the fleet")
    planner.click("+ New fleet")
    planner.enter("Name", "Diesel")
    planner.choose("Lines", "Lines that leave the wires")
    planner.click("Add the fleet")
    planner.click("Electric")
    planner.choose("Power", "25kV")
    after("fleets")

    planner.click("Next")
    planner.click("From a list")
    planner.enter("Paste a list", DEPOTS, "Control+Enter")
    planner.click("Add these")
    after("depots")

    planner.click("Next")
    planner.enter("From the year", "2040")
    planner.enter("Growth in trains", "30")
    planner.click("Add the future")
    after("futures")

    planner.click("Next")
    after("prices")
