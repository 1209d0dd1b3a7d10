"""Builds small Open-PSA models as text."""

import faultwise

TIME = "<system-mission-time/>"


def probabilities(*paths, **options):
    return {name: goal.probability for name, goal in faultwise.analyze(faultwise.load(*paths), **options).goals.items()}


def model(body):
    return f'<?xml version="1.0"?>\n<opsa-mef>\n{body}\n</opsa-mef>'


def single(expression, more=""):
    return model(
        '<define-fault-tree name="t"><define-gate name="top"><event name="e"/></define-gate>'
        f'<define-basic-event name="e">{expression}</define-basic-event>{more}</define-fault-tree>'
    )


def call(tag, *arguments):
    inner = "".join(a if isinstance(a, str) else f'<float value="{a}"/>' for a in arguments)
    return f"<{tag}>{inner}</{tag}>"


def gate(formula, name="top"):
    return f'<define-gate name="{name}">{formula}</define-gate>'


def event(name, expression):
    figure = expression if isinstance(expression, str) else f'<float value="{expression}"/>'
    return f'<define-basic-event name="{name}">{figure}</define-basic-event>'


def uses(*names):
    return [f'<basic-event name="{name}"/>' for name in names]
