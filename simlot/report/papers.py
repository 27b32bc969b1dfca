"""The papers' tables as Markdown and CSV, and Ben-Ammar's three figures."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from simlot.files.guard.write import check_writable, write_bytes, write_csv, write_text, writing
from simlot.model.errors import InputError
from simlot.report.records import records
from simlot.report.style import SERIES, amounts, canvas, image, styled
from simlot.studies.papers.all import PAPERS
from simlot.studies.papers.ben_ammar import APPROACHES
from simlot.studies.papers.table import Table

_TITLE = "# The papers, recomputed"


def check_papers_folder(folder: Path) -> None:
    check_writable(folder, folder=True)
    with writing(index := folder / "README.md"):
        if index.exists() and not index.read_bytes().startswith(_TITLE.encode()):
            raise InputError(f"{index}: is not simlot's, and would be lost; give another folder")


def write_papers(folder: Path, papers: dict[str, list[Table]], quick: bool, seed: int) -> None:
    made = f"Made by `simlot reproduce{' --quick' * quick} --seed {seed}`."
    for paper, tables in papers.items():
        sections = [f"# {PAPERS[paper]}", made]
        for table in tables:
            write_csv(folder / f"{table.name}.csv", table.frame)
            sections += [f"## {table.title}", table.notes]
            if draw := _FIGURES.get(table.name):
                with styled():
                    png = image(draw(table.frame), "png", dpi=110, metadata={"Software": None})
                write_bytes(folder / f"{table.name}.png", png)
                sections.append(f"![{table.title}]({table.name}.png)")
            sections.append(_markdown(table.frame))
        write_text(folder / f"{paper}.md", "\n\n".join(sections) + "\n")
    links = [f"- [{title}]({e}.md)" for e, title in PAPERS.items() if (folder / f"{e}.md").exists()]
    intro = "simlot's figures stand beside the printed ones. Each table is also a CSV file here."
    write_text(folder / "README.md", "\n".join([_TITLE, "", intro, "", *links, ""]))


def _markdown(frame: pd.DataFrame) -> str:
    def cell(value: object) -> str:
        return "" if value is None else f"{value:z.10g}" if isinstance(value, float) else str(value)

    rows = [[str(name).replace("_", " ") for name in frame.columns], ["---"] * frame.shape[1]]
    rows += [list(map(cell, row.values())) for row in records(frame)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _safety_stock(frame: pd.DataFrame) -> Figure:
    figure, axes = canvas(3.6, 6.4)
    for name, colour in zip(APPROACHES, SERIES, strict=False):
        axes.plot(frame["safety_stock"], frame[name], "o-", color=colour, markersize=3, label=name)
    axes.set(xlabel="safety stock", ylabel="expected total cost")
    axes.yaxis.set_major_formatter(amounts())
    axes.legend()
    return figure


def _gaps(frame: pd.DataFrame) -> Figure:
    figure, axes = canvas(3.6, 6.4)
    for position, name in enumerate(APPROACHES[1:]):
        places = frame["combination"] + 0.27 * (position - 1)
        axes.bar(places, frame[f"our_{name}"], 0.27, color=SERIES[position + 1], label=name)
        printed = "printed" if position == 2 else None
        axes.plot(places, frame[f"printed_{name}"], "_", color="black", label=printed)
    axes.set(xlabel="combination", ylabel="% above the GA", xticks=np.arange(1, 13))
    axes.grid(axis="x", visible=False)
    axes.legend(ncols=2)
    return figure


def _variance(frame: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(8.4, 3.2), layout="constrained")
    titles = {"replanned": "Replanned", "kept": "Plan kept", "misjudged": "Variance misjudged"}
    for axes, (column, title) in zip(figure.subplots(1, 3), titles.items(), strict=True):
        for colour, (cost, own) in zip(SERIES, frame.groupby("backlog_cost"), strict=False):
            values = own["variance_change"], own[f"{column}_percent"]
            axes.plot(*values, "o-", color=colour, markersize=3, label=f"backlog {cost}")
        axes.set(title=title, xlabel="change in variance, %", xticks=[-75, 0, 75])
    figure.axes[0].set_ylabel("change in cost, %")
    figure.axes[0].legend(loc="lower right")
    return figure


_FIGURES = {
    "ben-ammar-figure-2": _safety_stock,
    "ben-ammar-figure-3": _gaps,
    "ben-ammar-figure-4": _variance,
}
