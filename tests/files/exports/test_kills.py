"""A kill at any step leaves a scenario, or a run's folder, as it was or as it was to be."""

import itertools
import os
import shutil
import sys
import threading
import warnings

import pytest

import simlot
from simlot import InputError
from simlot.files.disk import exchange
from simlot.files.results.folder import finish_run_folder, write_run_folder
from simlot.files.scenarios.importing.storing import saving
from tests.files.exports.conftest import day, history, offer, open_line

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
STEPS = ("os.rename", "os.remove", "os.link", "os.mkdir", "os.rmdir", "sqlite3.connect")


def is_killed(work, step):
    """Do the work in a process that dies, with no clean-up, just before that change to the disk."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child = os.fork()
    if child:
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, 9)
        return status == 9
    steps = itertools.count()

    def die(event, arguments):
        is_write = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if (is_write or event in STEPS) and next(steps) == step:
            os._exit(9)

    sys.addaudithook(die)
    try:
        work()
        os._exit(0)
    finally:
        os._exit(1)


def each_kill(folder, work):
    """Yields with the folder as each kill left it, and last as the whole work did."""
    shutil.copytree(folder, pristine := folder.with_name(f"{folder.name}-pristine"))
    for step in itertools.count():
        shutil.rmtree(folder)
        shutil.copytree(pristine, folder)
        was_killed = is_killed(work, step)
        yield
        if not was_killed:
            return


def priced(price):
    return history("", "", open_line(price=price))


@pytest.mark.parametrize("form", ["s.toml", "s"])
def test_a_killed_update_never_makes_an_imported_value_a_typed_one(firm, form):
    firm.path = firm.folder / form
    firm.init(history=priced(31))
    second, third = (firm.files({"history": priced(price)}) for price in (32, 33))
    states = []
    for _ in each_kill(firm.folder, lambda: simlot.update(firm.path, today=day(7), **second)):
        scenario = simlot.load(firm.path)
        states.append((offer(scenario).price, scenario.calendar.start))
        assert offer(firm.update(14, **third)).price == 33 and not firm.done.kept
        assert simlot.update(firm.path, undo=True).today == scenario.calendar.start
    assert list(dict.fromkeys(states)) == [(31, day(0)), (32, day(7))] and len(states) > 6


def test_an_edit_after_a_kill_is_not_lost(firm):
    firm.init(history=priced(31))
    second = firm.files({"history": priced(32)})
    for _ in each_kill(firm.folder, lambda: simlot.update(firm.path, today=day(7), **second)):
        firm.path.write_text(firm.path.read_text().replace("fill_rate = 0.95", "fill_rate = 0.9"))
        assert firm.update(14, history=priced(33)).fill_rate == 0.9
        assert offer(simlot.load(firm.path)).price == 33


def test_a_killed_undo_is_whole(firm):
    firm.init()
    versions = [firm.snapshot()]
    firm.update()
    versions.append(firm.snapshot())
    for _ in each_kill(firm.folder, lambda: simlot.update(firm.path, undo=True)):
        simlot.load(firm.path)
        assert firm.snapshot() in versions
    assert firm.snapshot() == versions[0]


@pytest.mark.parametrize("can_exchange", [True, False])
def test_a_run_s_folder_never_has_files_of_two_runs(tmp_path, monkeypatch, can_exchange):
    def files(run):
        return {name: f"{name} {run}".encode() for name in ("plan.json", "orders.csv", "erp.csv")}

    def present():
        return {name: (out / name).read_bytes() for name in files(0) if (out / name).exists()}

    if not can_exchange:
        monkeypatch.setattr(exchange, "_exchange", lambda *_: False)
    out = tmp_path / "home" / "out"
    write_run_folder(out, files(1))
    (out / "mine.txt").write_text("mine")
    is_exchanged = exchange.exchange_folder(out, {})
    for _ in each_kill(out.parent, lambda: write_run_folder(out, files(2))):
        assert any(present().items() <= files(run).items() for run in (1, 2))
        if not is_exchanged:
            finish_run_folder(out)
        assert present() in (files(1), files(2)) and (out / "mine.txt").read_text() == "mine"
        write_run_folder(out, files(3))
        assert {file.name for file in out.parent.rglob("*")} == {
            *("out", "mine.txt", ".simlot-digests.json", *files(3))
        }


def test_a_run_that_fails_late_keeps_the_last_one_and_its_own_plan(firm, monkeypatch):
    firm.init()
    out = firm.folder / "out"
    write_run_folder(out, {"plan.json": b"last week's", "orders.csv": b"last week's"})
    monkeypatch.setattr("simlot.buying.findings.findings_of", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        simlot.run(firm.path, out=out, jobs=1)
    assert {(out / name).read_text() for name in ("plan.json", "orders.csv")} == {"last week's"}
    assert simlot.evaluate(firm.path, out / "plan.unfinished.json").orders


def test_of_two_updates_at_once_one_is_refused(firm, monkeypatch):
    firm.init()
    both_have_read, save, outcomes = threading.Barrier(2, timeout=60), saving.save, {}

    def save_together(*arguments, **keywords):
        both_have_read.wait()
        save(*arguments, **keywords)

    def update(fill_rate):
        try:
            outcomes[fill_rate] = simlot.update(firm.path, today=day(7), fill_rate=fill_rate)
        except InputError as error:
            outcomes[fill_rate] = error

    monkeypatch.setattr(saving, "save", save_together)
    threads = [threading.Thread(target=update, args=[rate]) for rate in (0.8, 0.9)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert not isinstance(outcomes.pop(simlot.load(firm.path).fill_rate), InputError)
    assert "was changed meanwhile" in str(*outcomes.values())


def test_a_planted_manifest_cannot_reach_outside_the_folder(firm):
    firm.path = firm.folder / "s"
    firm.init()
    (victim := firm.folder / "victim").write_text("mine")
    manifest = '{"must_finish": true, "steps": [["../victim", null, null]]}'
    (firm.path / ".simlot.pending").write_text(manifest)
    simlot.load(firm.path)
    assert victim.read_text() == "mine"
