"""The five papers, by the names that `reproduce` takes."""

from collections.abc import Sequence
from importlib import import_module

from simlot.model.errors import InputError, shown, suggest
from simlot.runtime.workers import Workers
from simlot.studies.papers import ben_ammar
from simlot.studies.papers.table import Table

PAPERS = {
    "ben-ammar": "Ben-Ammar, Bettayeb and Dolgui (2019): planned lead times",
    "moqri": "Moqri, Moshref Javadi and Yazdian (2011): one item, several suppliers",
    "basnet-leung": "Basnet and Leung (2005): several items and suppliers",
    "lin-huh-wan": "Lin, Huh and Wan (2021): the echelon programme",
    "federgruen-tzur": "Federgruen and Tzur (1999): one warehouse, many retailers",
}


def reproduce_papers(
    papers: Sequence[str] | None, quick: bool, seed: int, workers: Workers
) -> dict[str, list[Table]]:
    names = list(dict.fromkeys([papers] if isinstance(papers, str) else papers or PAPERS))
    for name in names:
        if name not in PAPERS:
            raise InputError(f"paper: unknown {shown(name)}; {suggest(name, PAPERS)}")
    team = workers.if_worth(0 if quick else 60)
    tables = {"ben-ammar": ben_ammar.reproduce(quick, seed, team)} if "ben-ammar" in names else {}
    tasks = [(name, quick, seed % 2**32) for name in names if name not in tables]
    found = team.map(_reproduce, tasks, "Reproducing the lot-sizing papers")
    tables |= {name: own for (name, _, _), own in zip(tasks, found, strict=True)}
    return {name: tables[name] for name in names}


def _reproduce(task: tuple[str, bool, int]) -> list[Table]:
    name, quick, seed = task
    return import_module(f"simlot.studies.papers.{name.replace('-', '_')}").reproduce(quick, seed)
