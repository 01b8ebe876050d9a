"""Stations on ground that has air above it, on the command line."""

from pathlib import Path

import numpy as np
import pytest

SOLVE = "solve slope.npy --spacing 10 --factored --order 2"
ALONG = np.arange(50, 950, 70.0)
STATIONS = np.c_[200 - 0.173 * ALONG, ALONG]
#: Those whose nearest node is in the air.
HIGH = np.round(STATIONS[:, 0], -1) < STATIONS[:, 0]


@pytest.fixture
def slope(amarch):
    z, x = np.mgrid[0:400:10, 0:1000:10]
    np.save("slope.npy", np.where(z >= 200 - 0.173 * x, 3000.0, 0))
    rows = "".join(f"S{row} {z} {x}\n" for row, (z, x) in enumerate(STATIONS))
    Path("stations.txt").write_text(rows)


@pytest.mark.usefixtures("slope")
def test_a_survey_serves_every_station_and_reports_it(amarch):
    survey = f"{SOLVE} --sources stations.txt --receivers stations.txt --snap 15 --verify"
    report = amarch.report(f"{survey} --receiver-times picks.csv")
    picks = np.loadtxt("picks.csv", delimiter=",", skiprows=1, usecols=-1)
    exact = np.linalg.norm(STATIONS[:, None] - STATIONS, axis=2) / 3000
    assert np.abs(picks - exact.ravel()).max() < 0.25 * 10 / 3000
    snapped = report["snapped"]
    assert snapped["sources"] == snapped["receivers"] == HIGH.sum() > 0
    assert 5 < snapped["farthest"] <= 10
    assert (report["options"]["snap"], report["warnings"]) == (15, [])
    assert (
        f"Snapped {HIGH.sum()} sources and {HIGH.sum()} receivers, by at most"
        in amarch.run(survey).stderr
    )


@pytest.mark.usefixtures("slope")
def test_without_the_option_messages_name_it_and_the_station(amarch):
    first = HIGH.argmax()
    refusal = amarch.refusal(f"{SOLVE} --sources stations.txt")
    assert f"line {first + 1}: source S{first} is blocked" in refusal
    assert "--snap D" in refusal
    assert "within --snap 1" in amarch.refusal(f"{SOLVE} --sources stations.txt --snap 1")
    assert "; --snap would serve it" in amarch.refusal(f"{SOLVE} --source 104,500")
    assert "must be 0 or more" in amarch.refusal(f"{SOLVE} --source 300,500 --snap -1")

    single = f"{SOLVE} --source 300,500 --receivers stations.txt --quiet"
    report = amarch.report(single)
    assert [time is None for time in report["receiver_times"]] == HIGH.tolist()
    (warning,) = report["warnings"]
    assert f"the first is S{first}, on line {first + 1}; --snap D" in warning
    assert amarch.run(single).stderr == f"Warning: {warning}.\n"
