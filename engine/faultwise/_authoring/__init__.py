"""The commands that write a model: `init`, `convert` and `import_pandapower`."""
