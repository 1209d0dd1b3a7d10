"""The commands `analyze`, `check` and `contingencies`, each in a module or a folder of its name."""
