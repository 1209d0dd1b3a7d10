"""The manual is run: its files are written, its commands give the lines shown, and its figures are recomputed."""

import re
import shlex
from decimal import Decimal
from pathlib import Path

import pytest

import faultwise
from faultwise import charts
from faultwise._cli.parser import build_parser
from faultwise._formats.loader import built_in_advice
from faultwise._formats.rule_base.event_keys import EVENT_KEYS
from faultwise._formats.tables.equipment.columns import EQUIPMENT
from faultwise._model.advice_rules import FACTS_OF

ROOT = Path(__file__).resolve().parents[1]
PAGES = {path.name: path for path in (*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md")))}


def text_of(page):
    return PAGES[page].read_text(encoding="utf-8")


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if re.search("```(console|python|sh)", text_of(page))])
def test_examples_run(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for language, file, body in re.findall(r"^```(\w*)(?: file=(\S+))?\n(.*?)^```", text_of(page), re.S | re.M):
        if file:
            Path(file).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(body, {})
        elif language == "sh":  # These would serve or prompt, so only their words are checked.
            for command in re.findall("^faultwise (.*)", body, re.M):
                assert build_parser().parse_args(shlex.split(command, comments=True)).handler
        for command, shown in re.findall(r"^\$ faultwise (.*)\n((?:[^$].*\n)*)", body, re.M):
            run = cli(*shlex.split(command))
            assert run.status == 0, (command, run.err)
            for line in shown.splitlines():
                assert " ".join(line.split()) in " ".join((run.out + run.err).split()), command


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)(?:#([^)]+))?\)", text_of(page)):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.is_file(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    assert [page for page in PAGES if f"{page})" not in text_of("README.md")] == ["README.md"]


def test_every_command_is_listed():
    commands = next(action for action in build_parser()._actions if action.metavar == "COMMAND").choices
    table = "".join(re.findall(r"^\| .*? \|", text_of("commands.md"), re.M))
    assert [name for name in commands if not re.search(f"`{name}[` ]", table)] == []


def test_every_public_function_is_listed():
    functions = [name for name in (*faultwise.__all__, *charts.__all__) if name.islower()]
    assert [name for name in functions if not re.search(rf"`(charts\.)?{name}\b", text_of("python.md"))] == []


def test_every_event_key_is_documented_and_can_be_a_column():
    assert [key for key in EVENT_KEYS if not re.search(rf"`{key}\b", text_of("rule-base.md"))] == []
    assert set(EVENT_KEYS) - {role.key for role in EQUIPMENT.roles} == {"weibull"}


def test_every_advice_rule_and_fact_is_documented():
    names = [*built_in_advice(), *(fact for facts in FACTS_OF.values() for fact in facts)]
    assert [name for name in names if f"`{name}`" not in text_of("advice.md")] == []


def test_the_validation_table_shows_what_the_product_computes():
    busbar, ups, access = (
        faultwise.analyze(faultwise.load(name), importance=True, explain=True, path_sets=0)
        for name in ("busbar", "ups", "access-control")
    )
    blackout, down, vote = ups.goals["blackout"], access.goals["down"], faultwise.majority(0.9, 0.95)
    server, supply, battery = (down.importance[name] for name in ("server", "supply1", "battery1"))
    rbts = faultwise.indices(faultwise.load("rbts-bus2"))
    computed = [
        *(entry.probability for entry in busbar.trace),
        *(blackout.availability, blackout.path_sets.count, *ups.efficiency.levels.values(), ups.efficiency.coefficient),
        *(down.availability, server.birnbaum, server.positive_contribution, supply.birnbaum, battery.birnbaum),
        *(
            battery.positive_contribution,
            down.approximate_failure_within_year,
            down.mean_up_hours,
            down.mean_down_hours,
        ),
        *(down.path_sets.count, vote.voter_threshold, vote.optimum),
        *(rbts.saifi, rbts.saidi_hours, rbts.energy_not_supplied_kwh),
    ]
    shown = map(Decimal, re.findall(r"\| ([\d.e-]+) \|\n", text_of("validation.md")))
    for figure, value in zip(shown, computed, strict=True):
        assert Decimal(value).quantize(figure) == figure
