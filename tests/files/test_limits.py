"""Input past the limits is refused by name, in a process with 2 GB and a cap on its CPU time."""

import json
import subprocess
import sys

import pytest

from tests.files.helpers import folder, repacked
from tests.files.test_format1 import FROZEN

LOADER = """
import json, resource, sys
import simlot
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
messages = {}
for path in sys.argv[1:]:
    try:
        simlot.load(path)
    except simlot.InputError as error:
        messages[path] = str(error)
print(json.dumps(messages))
"""


def scenario(demand="[1]", lead_time="1"):
    items = f'{{"a": {{"demand": {demand}, "holding_cost": 1}}}}'
    return f'{{"items": {items}, "suppliers": {{"s": {{"lead_time": {lead_time}}}}}}}'


def changed(*pairs):
    def change(name, content):
        for old, new in pairs:
            content = content.replace(old, new, 1)
        return content

    return repacked((FROZEN / "network.xlsx").read_bytes(), change)


def sparse(path):
    with path.open("wb") as file:
        file.truncate(200_000_001)


def many_lists(path):
    rows = range(10_001)
    items = "item,holding_cost\n" + "".join(f"i{n},1\n" for n in rows)
    headings = "item,1000,2000,3000,4000,5000\n"
    folder(path, items=items, demand=headings + "".join(f"i{n},1\n" for n in rows))


END = b"</sheetData>"
CASES = {
    "periods.json": (lambda: scenario(demand=[1] * 5001), "limit of 5,000 periods"),
    "periods.toml": (lambda: "a = [" + "1, " * 3_000_000 + "]", "limit of 5,000 periods"),
    "lead.json": (lambda: scenario(lead_time="1001"), "limit of 1,000 periods"),
    "items.json": (
        lambda: json.dumps({"items": dict.fromkeys(range(100_001), 0)}),
        "limit of 100,000 items",
    ),
    "size.json": (sparse, "limit of 200 MB"),
    "deep.json": (lambda: "[" * 100_000, "nested too deeply"),
    "deep.toml": (lambda: "a = " + "[" * 100_000, "nested too deeply"),
    "dots.toml": (lambda: "a" + ".a" * 200_000 + " = 1", "nested too deeply"),
    "twice.json": (lambda: '{"items": {}, "items": {}}', "'items' appears twice"),
    "twice.toml": (lambda: "format = 1\nformat = 1\n", "not valid TOML"),
    "nan.json": (lambda: scenario(demand="[NaN]"), "nan is not a number"),
    "digits.json": (lambda: scenario(lead_time="9" * 100_000), "not valid JSON"),
    "far": (
        lambda path: folder(path, demand="item,period,demand\nbolt,1000000000,1\n"),
        "limit of 5,000 periods",
    ),
    "lists": (many_lists, "limit of 50,000,000 values"),
    "line": (lambda path: folder(path, items="," * 3_000_000), "a line is past the limit"),
    "rows": (lambda path: folder(path, items="\n" * 10_000_001), "limit of 10,000,000 rows"),
    "far.xlsx": (
        lambda: changed((END, b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>' + END)),
        "stray cell",
    ),
    "zip.xlsx": (lambda: changed((b"</sst>", b" " * 60_000_000 + b"</sst>")), "past the limit"),
    "text.xlsx": (
        lambda: changed(
            (b"<t>", b"<t>" + b"a" * 10_000_000),
            (END, b"<row>" + b'<c t="s"><v>0</v></c>' * 1000 + b"</row>" + END),
        ),
        "past the limit",
    ),
}


@pytest.fixture(scope="module")
def messages(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("needs Linux's limit on a process's memory")
    home = tmp_path_factory.mktemp("limits")
    for name, (make, _) in CASES.items():
        if make.__code__.co_argcount:
            make(home / name)
        else:
            data = make()
            (home / name).write_bytes(data.encode() if isinstance(data, str) else data)
    command = [sys.executable, "-c", LOADER, *CASES]
    return json.loads(subprocess.run(command, cwd=home, stdout=subprocess.PIPE, check=True).stdout)


@pytest.mark.parametrize("name", CASES)
def test_it_is_refused_by_name(messages, name):
    assert messages[name].startswith(f"{name}: ")
    assert CASES[name][1] in messages[name]
    assert len(messages[name]) < 400


def test_toml_and_json_need_no_pandas():
    check = "import simlot, sys; [*map(simlot.load, sys.argv[1:])]; exit('pandas' in sys.modules)"
    files = [FROZEN / "network.toml", FROZEN / "network.json"]
    assert subprocess.run([sys.executable, "-c", check, *files]).returncode == 0
