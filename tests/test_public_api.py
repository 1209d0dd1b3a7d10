"""Every public name resolves, and its docstring tells of all its arguments, results and fields."""

import dataclasses
import inspect
import re

import pytest

import faultwise
import faultwise_web
from faultwise import charts

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (faultwise, charts, faultwise_web)
    for name in module.__all__
}


def described(thing, *sections):
    """The names that have an entry in these sections of a docstring."""
    names = []
    for section, body in re.findall(r"^(\w+):\n((?:(?:    .*)?\n)+)", inspect.cleandoc(thing.__doc__) + "\n", re.M):
        if section in sections:
            names += re.findall(r"^    \**(\w+):", body, re.M)
    return set(names)


def parameters(function):
    return set(inspect.signature(function).parameters) - {"self", "cls"}


def check_function(function):
    assert function.__doc__, function
    assert described(function, "Args") == parameters(function), function
    if inspect.signature(function).return_annotation not in (None, "None"):
        assert re.search(r"^\s*(Returns|Yields):", function.__doc__, re.M), function


def check_class(public_class):
    assert not public_class.__doc__.startswith(f"{public_class.__name__}("), "that is the docstring of `dataclass`"
    if dataclasses.is_dataclass(public_class):
        fields = {field.name for field in dataclasses.fields(public_class) if not field.name.startswith("_")}
        assert fields <= described(public_class, "Attributes", "Args")
    for name, member in vars(public_class).items():
        if name.startswith("_"):
            continue
        if inspect.isfunction(member):
            check_function(member)
        elif isinstance(member, property):
            assert member.__doc__, name


@pytest.mark.parametrize("path", PUBLIC)
def test_a_public_name_is_documented(path):
    thing = PUBLIC[path]
    assert thing.__name__ == path.rpartition(".")[2]
    if inspect.isclass(thing):
        check_class(thing)
    else:
        check_function(thing)
