"""A small firm whose exports a test replaces one at a time."""

import datetime as dt

import pytest

import simlot

TODAY = dt.date(2027, 1, 4)


def day(offset):
    return TODAY + dt.timedelta(offset)


def history(more_headings="", cells="", *lines, quantity=5, price=30):
    """Eight received orders of BOLT with `cells` at their end, and then `lines`."""
    past = [
        f"P{n},Acme,BOLT,{quantity + n},{price},{day(-170 + 20 * n)},{day(-156 + 20 * n)}{cells}"
        for n in range(8)
    ]
    headings = f"PO Number,Vendor,Item,Quantity,Unit Price,Order Date,Receipt Date{more_headings}"
    return "\n".join([headings, *past, *lines])


def open_line(cells="", quantity=8, price=30, number="P99", received=""):
    return f"{number},Acme,BOLT,{quantity},{price},{day(-9)},{received}{cells}"


def weekly(headings, *lines_of_a_week):
    """Thirty weeks of sales. Each line starts with its date."""
    lines = (f"{day(-7 * week)},{line}" for week in range(30, 0, -1) for line in lines_of_a_week)
    return "\n".join([f"Date,{headings}", *lines])


USUAL = {
    "history": history(),
    "stock": "Item,On Hand\nBOLT,300",
    "forecast": "Item,Jan-27,Feb-27,Mar-27\nBOLT,310,280,310",
}


class Firm:
    def __init__(self, folder, caplog):
        self.folder, self.path, self._log, self._imports = folder, folder / "s.toml", caplog, 0

    def files(self, arguments):
        """Texts become files of their own, so that no import sees another's."""
        self._imports += 1
        files = {}
        for name in arguments.keys() & {"history", "stock", "forecast", "sales"}:
            if isinstance(arguments[name], str):
                files[name] = self.folder / f"{name}{self._imports}.csv"
                files[name].write_text(arguments[name], encoding="utf-8")
        return arguments | files

    def init(self, **arguments):
        usual = USUAL | ({"forecast": None} if "sales" in arguments else {})
        self._log.clear()
        simlot.init(self.path, **self.files({"today": TODAY} | usual | arguments))
        self.said = self._log.text
        self.warnings = [e.message for e in self._log.records if e.levelname == "WARNING"]
        return simlot.load(self.path)

    def update(self, days=7, **arguments):
        self.done = simlot.update(self.path, today=day(days), **self.files(arguments))
        return simlot.load(self.path)

    def snapshot(self):
        """The scenario's files and its record."""
        found = (
            self.path.iterdir() if self.path.is_dir() else self.folder.glob(f"{self.path.name}*")
        )
        kept = (e for e in found if e.suffix != ".sqlite" and not e.name.startswith("."))
        return {file.name: file.read_bytes() for file in kept}


@pytest.fixture
def firm(tmp_path, caplog):
    caplog.set_level("INFO", "simlot")
    return Firm(tmp_path, caplog)


def on_order(scenario, item="BOLT"):
    return sum(order.quantity for order in scenario.open_orders if order.item == item)


def offer(scenario, supplier="Acme", item="BOLT"):
    return scenario.suppliers[supplier].offers[item]
