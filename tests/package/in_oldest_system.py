"""tools/test-wheel runs these, in a folder that holds the README."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path


def fenced(language):
    return "".join(
        re.findall(f"```{language}\n(.*?)```", Path("README.md").read_text("utf-8"), re.DOTALL)
    )


def run_commands(**environment):
    """Returns their messages and the picture. The launcher's first line has an outside path."""
    launcher = [sys.executable, Path(sys.executable).with_name("amarch")]
    messages = ""
    for line in re.findall("^amarch (.*)", fenced("sh"), re.MULTILINE):
        command = [*launcher, *shlex.split(line, comments=True)]
        result = subprocess.run(
            command, capture_output=True, text=True, env=os.environ | environment
        )
        assert result.returncode == 0, result.stderr
        messages += result.stderr
    return messages, Path("times.png").read_bytes()


def test_the_system_is_the_oldest():
    assert os.confstr("CS_GNU_LIBC_VERSION") == "glibc 2.28"


def test_the_python_examples():
    exec(fenced("python"), {})


def test_the_commands_draw_with_the_wheels_fonts():
    messages, picture = run_commands()
    assert not re.search("error|warning", messages, re.IGNORECASE)
    Path("no-fonts.conf").write_text("<fontconfig/>")
    assert run_commands(FONTCONFIG_FILE="/trial/no-fonts.conf")[1] != picture
