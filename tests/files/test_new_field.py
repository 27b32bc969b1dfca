"""A new field on an offer needs its line in the model, and nothing in `files`."""

import json
import subprocess
import sys

from tests.conftest import ROOT

# In a process of its own, since the tables' columns are fixed when they are imported.
PROGRAM = '''
import json, sys, types
from pathlib import Path

FIELDS = """
    max_quantity: Amount | None = None
    surcharge: PerPeriod = 0.0
    returnable: Flag = False
    contract: Name | None = None
    packing: Literal["box", "pallet"] = "box"
    rebates: dict[str, Amount] | None = None
"""
source = Path(sys.argv[1]).read_text().replace("\\n    min_quantity:", FIELDS + "    min_quantity:")
sys.modules["simlot.model.parties"] = parties = types.ModuleType("simlot.model.parties")
exec("from typing import Literal\\n" + source, vars(parties))

import simlot

path = "s.json"
for form in ("s.xlsx", "s", "s.toml"):
    path = simlot.convert(path, form)
simlot.init("template")
print(json.dumps(simlot.load(path).to_dict()))
'''


def test_it_survives_every_form_and_shows_in_the_template(tmp_path):
    offer = {"max_quantity": 9, "surcharge": [1, 2], "returnable": True, "contract": "007"}
    offer |= {"packing": "pallet", "rebates": {"100": 0.5}}
    items = {"a": {"demand": [1, 2], "holding_cost": 1}}
    document = {"format": 1, "items": items, "suppliers": {"s": {"offers": {"a": offer}}}}
    (tmp_path / "s.json").write_text(json.dumps(document))
    words = [sys.executable, "-c", PROGRAM, ROOT / "simlot/model/parties.py"]
    assert json.loads(subprocess.check_output(words, cwd=tmp_path)) == document
    assert offer.keys() < {*(tmp_path / "template/offers.csv").read_text().split()[0].split(",")}
