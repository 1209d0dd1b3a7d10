"""The `faultwise` command.

A command goes through four steps:

1. It is declared in `flags/`, as a `Command` with its name, its flags and the name of its handler.
2. It is parsed by `parser.py`, which lists all the declarations.
3. It is run by `main.py`, which imports the handler from `commands/` and turns failures into messages.
4. The handler reads the model and the situation with `inputs.py` and calls the public function. It prints the result
   with `terminal.py`, or as JSON.

To add a command, write its handler in `commands/` (`contingencies.py` is a short example), add a `Command` to the
`COMMANDS` of a module in `flags/`, and list it in docs/commands.md.
"""
