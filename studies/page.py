"""Collects the tables, plots and claims of the studies into one Markdown page."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure


class Page:
    def __init__(self, folder: Path, full: bool) -> None:
        self.folder, self.full = folder, full
        self.blocks: list[str] = []
        self.failed: list[str] = []
        (folder / "images").mkdir(parents=True, exist_ok=True)

    def verbatim(self, block: str) -> None:
        print(f"\n{block}", flush=True)
        self.blocks.append(block)

    def text(self, text: str) -> None:
        self.verbatim(textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False))

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        lines = [header, ["---"] * len(header), *rows]
        cells = ([f"{c:.3g}" if isinstance(c, float) else str(c) for c in line] for line in lines)
        self.verbatim("\n".join(f"| {' | '.join(line)} |" for line in cells))

    def claim(self, text: str, holds: object) -> None:
        self.text(f"**{'Holds' if holds else 'FAILS'}:** {text}")
        self.failed += [] if holds else [text]

    @contextmanager
    def plot(self, name: str, caption: str, panels: int = 1) -> Iterator[list[Axes]]:
        figure = Figure(figsize=(min(1 + 4 * panels, 10), 3.2), layout="constrained")
        axes = list(figure.subplots(1, panels, squeeze=False)[0])
        yield axes
        for panel in axes:
            if panel.get_legend_handles_labels()[0]:
                panel.legend(fontsize=8, frameon=False)
        figure.savefig(self.folder / "images" / f"paper_{name}.png", dpi=90)
        self.blocks.append(f"![{caption}](images/paper_{name}.png)")

    def save(self) -> Path:
        path = self.folder / "paper.md"
        path.write_text("\n\n".join(self.blocks) + "\n")
        return path
