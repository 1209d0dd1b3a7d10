"""The public functions that write or check a user's files: `init`, `convert`, `import_pandapower`, `read_signals`."""
