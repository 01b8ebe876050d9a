"""Python's keywords and the command line's options come from one table."""

import inspect
import re

import numpy as np
import pytest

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


def test_the_schedulers_parameters_and_metrics(tmp_path):
    def run(**options):
        return package.solve(np.ones((40, 50)), 1, source=(0, 0), **options).stats["scheduling"]

    found = run(scheduler="mbq", parameters={"buckets": 8}, rank_error=True, trace=tmp_path / "t")
    assert (found["parameters"]["buckets"], set(found["delay"])) == (8, {"mean", "max"})
    assert "traceEvents" in (tmp_path / "t").read_text()
    fixed = {"threads": 4, "simulate": True, "costs": {"item": 100}}
    assert run(**fixed) == run(**fixed)
    with pytest.warns(UserWarning, match="the scheduler strict ignores drift"):
        run(scheduler="strict", drift=0)
    with pytest.raises(TypeError, match="a dict of numbers"):
        run(parameters="buckets=8")
