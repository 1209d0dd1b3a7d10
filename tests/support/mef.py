"""Builds small Open-PSA models as text, and solves them with Faultwise or with SCRAM."""

import os
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

import faultwise

TIME = "<system-mission-time/>"


def probabilities(*paths, **options):
    """The probability of each goal of the model in these files."""
    return {name: goal.probability for name, goal in faultwise.analyze(faultwise.load(*paths), **options).goals.items()}


def scram_report(path, *options):
    """Runs SCRAM on a model, and parses its report. Without SCRAM the test is skipped, except in CI."""
    if not shutil.which("scram"):
        if os.environ.get("CI"):
            pytest.fail("SCRAM is not installed")
        pytest.skip("SCRAM is not installed")
    report = path.with_name("report.out")
    subprocess.run(["scram", "--bdd", "--probability", "true", *options, path, "-o", report], check=True)
    return ElementTree.parse(report)


def scram_probabilities(path, *options):
    """The probability of each top gate, as SCRAM finds it."""
    tops = scram_report(path, "--ccf", "true", *options).iter("sum-of-products")
    return {top.get("name"): float(top.get("probability")) for top in tops}


def model(body):
    """A whole file, whose body starts on line 3."""
    return f'<?xml version="1.0"?>\n<opsa-mef>\n{body}\n</opsa-mef>'


def single(expression, more=""):
    """A model whose gate `top` is the one event `e`, which has this expression."""
    return model(
        '<define-fault-tree name="t"><define-gate name="top"><event name="e"/></define-gate>'
        f'<define-basic-event name="e">{expression}</define-basic-event>{more}</define-fault-tree>'
    )


def call(tag, *arguments):
    """An element with these children. A number becomes a <float>."""
    return f"<{tag}>{''.join(map(_as_xml, arguments))}</{tag}>"


def _as_xml(argument):
    return argument if isinstance(argument, str) else f'<float value="{argument}"/>'


def gate(formula, name="top"):
    return f'<define-gate name="{name}">{formula}</define-gate>'


def event(name, expression):
    return f'<define-basic-event name="{name}">{_as_xml(expression)}</define-basic-event>'


def uses(*names):
    return [f'<basic-event name="{name}"/>' for name in names]
