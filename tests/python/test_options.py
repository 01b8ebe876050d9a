"""Python's keywords and the command line's options come from one table."""

import pydoc
import re

import numpy as np
import pytest

import amarch as package
from amarch import _core, _options

ROWS = {key: summary for key, _, summary in _core.option_rows("solve")}


@pytest.mark.parametrize(
    ("function", "call", "keywords"),
    [
        (package.solve, "solve", _options.Options),
        (package.run_survey, "survey", _options.SurveyOptions),
        (package.misfit, "gradient", _options.GradientOptions),
        (package.signed_distance, "signed_distance", _options.DistanceOptions),
    ],
)
def test_every_row_is_a_typed_keyword_with_help(function, call, keywords):
    rows = [key for key, _, _ in _core.option_rows(call)]
    assert set(rows) == set(keywords.__annotations__)
    assert re.findall(r"^(\w+) : ", function.__doc__.split("Other Parameters")[1], re.M) == rows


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


@pytest.mark.parametrize("name", [*package.__all__, "skfmm"])
def test_help_has_no_endless_line(name):
    text = pydoc.render_doc(getattr(package, name), renderer=pydoc.plaintext)
    assert max(map(len, text.splitlines())) < 300
    if name == "solve":
        assert max(map(len, text.splitlines())) <= 110
        assert "max_time : number" in text
