"""The command line as a user meets it: its output, its errors and its help."""

import importlib
import os
import subprocess
import sys

import pytest

from faultwise._cli.flags.command import CommandGroup
from faultwise._cli.parser import all_commands


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("analyze busbar --explain --importance", ["0.03179", "if O1 and O2 then not_restored", "Birnbaum"]),
        ("analyze ups", ["60.955%", "0.163117", "0.131348"]),
        ("analyze access-control", ["0.07, met", "974.1"]),
        ("advise busbar --failed O1 --observed O5", ["Restore first", "Likely cause", "Busbars of section 1 (O3)"]),
        ("why bridge --name outage --scenario both-lines", ["Board A is dead", "Line 1 (failed)"]),
        ("redundancy majority --element 0.9 --voter 0.95", ["pays", "0.5598 to 0.9402"]),
        ("redundancy multiplicity --target 0.99 0.9 0.95 --copies 2", ["0.994987", "2 whole channels"]),
        ("check hospital", ["No problems"]),
        ("examples", ["General hospital"]),
    ],
)
def test_commands_speak_to_people_and_to_programs(cli, command, words):
    run = cli(*command.split())
    assert (run.status, [word for word in words if word not in run.out]) == (0, [])
    assert cli(*command.split(), "--json").json


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("analyze absent.yaml", "absent.yaml: no such file"),
        ("check absent.yaml", "absent.yaml: no such file"),
        ("analyze hospitl", "did you mean hospital?"),
        ("analyze busbar --failed O5", "O5 is a conclusion"),
        ("analyze busbar --failed O1 --working O1", "both failed and working"),
        ("analyze busbar --working O1 --observed not_restored", "impossible"),
        ("analyze busbar --working O1 --observed O1", "impossible"),
        ("analyze busbar --time nan", "nan is not a number"),
        ("analyze busbar --goal O9", "unknown goal O9"),
        ("advise busbar --time 10", "unrecognized arguments: --time"),
        ("advise busbar --scenario x", "unknown scenario x"),
        ("redundancy majority --element 1.5 --voter 0.9", "1.5 is not between 0 and 1"),
        ("redundancy majority --element 0.5 --voter 0.9 --units 4", "odd number"),
        ("simulate bridge --runs 1000000001", "from 1 to 1,000,000,000,"),
        ("redundancy multiplicity --target 1 0.9", "below 1"),
    ],
)
def test_bad_input_exits_with_2(cli, command, cause):
    run = cli(*command.split())
    assert (run.status, run.out) == (2, "")
    assert cause in run.err


def test_check_exits_with_1_on_an_error(cli, write):
    run = cli("check", write("rules: [{if: a, then: x}]"), "--json")
    assert (run.status, run.json["problems"][0]["line"]) == (1, 2)


def test_labels_stay_text_in_the_terminal(cli, write):
    run = cli("analyze", write('events: {a: {probability: 0.1, label: "[red]:smile:\\e[2J"}}\ngoals: [a]'))
    assert "[red]:smile:?[2J" in run.out


@pytest.mark.parametrize("flag", ["--importance", pytest.param("--json", marks=pytest.mark.sweep)])
def test_a_terminal_that_knows_only_ascii(write, flag):
    path = write("events: {СШ1: {label: Шина, probability: 0.1}}\ngoals: [СШ1]")
    command = [sys.executable, "-m", "faultwise", "analyze", path, flag]
    assert b"0.1" in subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        ("", "faultwise init"),
        ("", "the probability of each goal"),
        ("redundancy", "multiplicity"),
        ("analyse busbar", "did you mean analyze?"),
        ("plant.yaml", "there is no command plant.yaml; `faultwise --help` lists them"),
    ],
)
def test_a_missing_or_mistyped_command_gets_help(cli, words, shown):
    run = cli(*words.split())
    assert (run.status, run.out, shown in run.err) == (2, "", True)


def test_every_command_names_a_handler_that_exists():
    for entry in all_commands():
        for command in entry.commands if isinstance(entry, CommandGroup) else [entry]:
            module, _, function = command.handler.rpartition(".")
            assert callable(getattr(importlib.import_module(f"faultwise._cli.commands.{module}"), function))
