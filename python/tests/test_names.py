"""Holds the package's public names, signatures and fields to names.txt. Run this file to add new ones there."""

import dataclasses
import inspect
import unittest
from pathlib import Path

import fenchel

LIST = Path(__file__).with_name("names.txt")


def parameters(name, function):
    """A line for each parameter, so that adding an optional one at the end, or by keyword, removes no line."""
    found = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    yield f"{name}() requires {', '.join(p.name for p in found if p.default is p.empty) or 'nothing'}"
    for position, p in enumerate(found):
        place = "by keyword" if p.kind is p.KEYWORD_ONLY else f"at {position}"
        yield f"{name}({p.name}{'' if p.default is p.empty else '=' + repr(p.default)}) {place}"


def describe():
    for name in fenchel.__all__:
        value = getattr(fenchel, name)
        if not inspect.isclass(value):
            yield from parameters(name, value)
        elif issubclass(value, Exception):
            yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:-3])
        else:
            fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
            yield from (f"{name}.{field.name}" for field in fields)
            if not fields or any(field.default is not dataclasses.MISSING for field in fields):  # callers make these
                yield from parameters(name, value.__init__)
            for member, item in inspect.getmembers(value):
                if not member.startswith("_") and isinstance(item, property):
                    yield f"{name}.{member}"
                elif not member.startswith("_") and getattr(item, "__module__", "").startswith("fenchel"):
                    yield from parameters(f"{name}.{member}", item)


class Names(unittest.TestCase):
    def test_nothing_listed_is_gone(self):
        self.assertEqual(sorted(set(LIST.read_text().splitlines()) - set(describe())), [])

    def test_everything_public_is_listed(self):
        self.assertEqual(sorted(set(describe()) - set(LIST.read_text().splitlines())), [], f"run {__file__}")
        public = {name for name in dir(fenchel) if not name.startswith("_")}
        self.assertEqual(public, set(fenchel.__all__))


if __name__ == "__main__":
    LIST.write_text("".join(f"{line}\n" for line in sorted({*describe(), *LIST.read_text().splitlines()})))
