"""Builds the wheel as pip does, and runs the manual's Python examples on it."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    install = [sys.executable, "-m", "pip", "install", "--no-index", "--no-build-isolation"]
    outside = f"cmake.define.AMARCH_SCHEDULER_SOURCES={ROOT}/examples/scheduler/own_heaps.cpp"
    install += ["--config-settings", outside]
    subprocess.run([*install, "--no-deps", "--target", folder, ROOT], check=True)
    return folder


def test_the_wheel_holds_the_typed_package_alone(site):
    assert [path.name for path in site.iterdir() if path.suffix != ".dist-info"] == ["amarch"]
    assert {"py.typed", "_core.pyi"} < {path.name for path in (site / "amarch").iterdir()}


@pytest.mark.parametrize(
    "page", ["README.md", "docs/reference/python.md", "docs/reference/derivatives.md"]
)
def test_the_examples_run(site, tmp_path, page):
    examples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    examples = [code for code in examples if "import jax" not in code]
    assert examples
    check = f"assert amarch.__file__.startswith({str(site)!r})"
    subprocess.run(
        [sys.executable, "-c", "\n".join([*examples, check])],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site), "MPLBACKEND": "agg"},
        check=True,
    )


def test_an_outside_scheduler_is_built_in(site):
    code = """if True:
        import amarch, numpy
        solution = amarch.solve(numpy.ones(9), 1, source=0, scheduler="own-heaps")
        print(solution.times[-1], solution.stats["scheduling"]["parameters"])
    """
    environment = os.environ | {"PYTHONPATH": str(site)}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert printed == "8.0 {'probes': 1.0}\n"
