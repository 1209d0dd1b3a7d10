"""The plants that are served."""

import os
from collections.abc import Sequence
from pathlib import Path

import faultwise
from faultwise_web._plant import Plant

MODEL_SUFFIXES = (".yaml", ".yml", ".xml")


class Catalogue:
    """The bundled examples, the models in a folder, or the files of one model; and those that were uploaded."""

    def __init__(self, sources: Sequence[str | os.PathLike[str]], uploads: Path, budget: faultwise.Budget) -> None:
        self._examples, self.uploads, self.budget = faultwise.examples(), uploads, budget
        paths = [Path(s) if Path(s).exists() else self._examples.get(str(s), Path(s)) for s in sources]
        self._folder = paths[0].resolve() if len(paths) == 1 and paths[0].is_dir() else None
        self._plants: dict[str, Plant] = {}
        for own in [] if self._folder else [paths] if paths else [[path] for path in self._examples.values()]:
            self._add(own)
        if paths and not self._folder and not (only := self._plants[paths[0].stem]).last_good.files(only.paths):
            faultwise.load(*sources)  # One model that has never worked is better refused than served.
        for plant in self.plants():
            plant.refresh()

    def _add(self, paths: Sequence[Path]) -> None:
        if (name := paths[0].stem) not in self._plants:
            self._plants.setdefault(name, Plant(paths, self.uploads / name, self.budget))

    def plants(self) -> list[Plant]:
        found = sorted(self._folder.glob("[!.]*"), key=lambda path: path.suffix, reverse=True) if self._folder else []
        uploaded = [
            path for path in self.uploads.glob("[!.]*/*") if path.stem == path.parent.name not in self._examples
        ]
        for path in (*found, *uploaded):
            if path.suffix.lower() in MODEL_SUFFIXES and path.is_file():
                self._add([path])
        return sorted(self._plants.values(), key=lambda plant: plant.name)

    def find(self, name: str) -> Plant | None:
        return self._plants.get(name) or next((plant for plant in self.plants() if plant.name == name), None)
