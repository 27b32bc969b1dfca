"""A wheel holds the whole package. `make test-install` goes on to install and use one."""

from zipfile import ZipFile

from hatchling.builders.wheel import WheelBuilder

from tests.conftest import ROOT


def test_every_file_under_simlot_is_in_the_wheel(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    files = (file.relative_to(ROOT) for file in (ROOT / "simlot").rglob("[!.]*") if file.is_file())
    assert packed == {file.as_posix() for file in files if "__pycache__" not in file.parts}
    assert "simlot/files/scenarios/template.toml" in packed
