"""Python's keywords and the command line's options come from one table."""

import inspect
import re

import amarch as package
from amarch import _core
from amarch._options import Options

ROWS = {key: summary for key, _, summary in _core.option_rows()}


def test_every_row_is_a_typed_keyword_with_help():
    named = set(inspect.signature(package.solve).parameters)
    assert set(ROWS) - named == set(Options.__annotations__)
    for key in ROWS:
        assert re.search(rf"^    (\w+, )*{key}(, \w+)* : ", package.solve.__doc__, re.MULTILINE)


def test_every_row_is_an_option_of_the_program(amarch):
    help_text = " ".join(amarch.run("solve --help").stdout.split())
    for key, summary in ROWS.items():
        assert f"--{key.replace('_', '-')} " in help_text
        assert summary in help_text
