"""The names, signatures and flags that users' programs rely on.

``public_surface.txt`` may gain lines, and a line may gain optional arguments at its end. Nothing else in it may
change. ``python -m tests.test_public_surface`` prints the present surface.
"""

import dataclasses
import inspect
from importlib import import_module
from pathlib import Path

import typer

from lalfdresponse.cli.main import _application

MODULES = (
    "lalfdresponse",
    "lalfdresponse.lalsim",
    "lalfdresponse.hosts.bilby",
    "lalfdresponse.hosts.gwsignal",
)
#: Classes that users never name, but whose members they read on what is returned.
RETURNED = ("lalfdresponse.analysis.studies.result.StudyResult", "lalfdresponse.api.lisa.LISAFrame")


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    bare = [part.replace(annotation=part.empty) for part in parameters if part.name != "self"]
    return str(inspect.Signature(bare))


def describe(name, thing):
    if not inspect.isclass(thing):
        yield name + (signature(thing) if callable(thing) else "")
        return
    if issubclass(thing, BaseException):
        yield f"{name} < {thing.__base__.__name__}"
        return
    yield name + signature(thing)
    ours = [base for base in thing.__mro__ if base.__module__.startswith("lalfdresponse")]
    members = {member for base in ours for member in vars(base)}
    members |= (
        {field.name for field in dataclasses.fields(thing)} if dataclasses.is_dataclass(thing) else set()
    )
    for member in sorted(members):
        if not member.startswith("_"):
            value = getattr(thing, member, None)
            yield f"{name}.{member}" + (signature(value) if inspect.isroutine(value) else "")


def surface():
    for module in map(import_module, MODULES):
        for name in sorted(module.__all__):
            yield from describe(f"{module.__name__}.{name}", getattr(module, name))
    for path in RETURNED:
        module, _, name = path.rpartition(".")
        yield from (
            line
            for line in describe(name, getattr(import_module(module), name))
            if line.startswith(f"{name}.")
        )
    for name, command in sorted(typer.main.get_command(_application()).commands.items()):
        yield from sorted(
            f"$ lalfdresponse {name} {flag}" for option in command.params for flag in option.opts
        )


def test_the_public_surface_is_the_promised_one():
    assert (
        list(surface())
        == Path(__file__).with_name("public_surface.txt").read_text(encoding="utf-8").splitlines()
    )


if __name__ == "__main__":
    print("\n".join(surface()))
