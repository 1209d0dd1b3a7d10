"""Which plants are served."""

import os
from collections.abc import Sequence
from pathlib import Path

import faultwise
from faultwise_web._plants.served_plant import ServedPlant

MODEL_SUFFIXES = (".yaml", ".yml", ".xml")


class Catalogue:
    """The plants of the `sources`, and those that were uploaded. A file that appears in a folder later is served too.

    The sources are one folder of models, or the files of one model. With none, the bundled examples are served.
    """

    def __init__(self, sources: Sequence[str | os.PathLike[str]], uploads: Path, budget: faultwise.Budget) -> None:
        self.uploads = uploads
        self.budget = budget
        self._examples = faultwise.examples()
        self._folder: Path | None = None
        self._plants: dict[str, ServedPlant] = {}
        paths = [self._path_of(source) for source in sources]
        if not paths:
            for example in self._examples.values():
                self._add([example])
        elif len(paths) == 1 and paths[0].is_dir():
            self._folder = paths[0].resolve()
        elif not self._add(paths).has_worked_before:
            faultwise.load(*sources)  # One model that has never worked is better refused than served.
        for plant in self.plants():
            plant.refresh()

    def _path_of(self, source: str | os.PathLike[str]) -> Path:
        """A source that is no file may be the name of an example."""
        path = Path(source)
        return path if path.exists() else self._examples.get(str(source), path)

    def _add(self, paths: Sequence[Path]) -> ServedPlant:
        """Of two models with one name, the first is served."""
        name = paths[0].stem
        return self._plants.get(name) or self._plants.setdefault(
            name, ServedPlant(paths, self.uploads / name, self.budget)
        )

    def plants(self) -> list[ServedPlant]:
        """Looks for new files, and returns all the plants in the order of their names."""
        for path in (*self._files_in_folder(), *self._uploaded_files()):
            if path.suffix.lower() in MODEL_SUFFIXES and path.is_file():
                self._add([path])
        return sorted(self._plants.values(), key=lambda plant: plant.name)

    def _files_in_folder(self) -> list[Path]:
        """YAML comes before XML, and so wins where both have one name."""
        if self._folder is None:
            return []
        return sorted(self._folder.glob("[!.]*"), key=lambda path: path.suffix, reverse=True)

    def _uploaded_files(self) -> list[Path]:
        """The files that are named as their folder is. The edited copy of an example is no plant of its own."""
        files = self.uploads.glob("[!.]*/*")
        return [path for path in files if path.stem == path.parent.name and path.stem not in self._examples]

    def find(self, name: str) -> ServedPlant | None:
        if name not in self._plants:
            self.plants()
        return self._plants.get(name)
