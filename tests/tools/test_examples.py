"""Runs the command lines that the README and the manual show."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize(
    ("page", "made"),
    [
        ("README.md", "times.png"),
        ("docs/reference/cli.md", "times.png"),
        ("docs/reference/surveys.md", "picks.csv"),
    ],
)
def test_the_examples_run(amarch, page, made):
    np.save("model.npy", np.ones((30, 40)))
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    script = "".join(block for block in blocks if "amarch solve" in block)
    script = re.sub(r"^\S*amarch ", '"$0" ', script, flags=re.MULTILINE)
    subprocess.run(["bash", "-ec", script, amarch.path], check=True, timeout=300)
    assert Path(made).stat().st_size > 0


def test_links_lead_somewhere():
    local_link = r"\]\((?!https:)([^)# ]*)#?([^) ]*)\)"
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*/*.md")]:
        for path, anchor in re.findall(local_link, page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
