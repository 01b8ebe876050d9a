import json
import os
import shlex
import subprocess

import pytest

from measure.ranks import launcher, one_machine


class Ranks:
    """Runs amarch-mpi in the current folder, as the `amarch` fixture runs amarch."""

    def __init__(self, program):
        self.path = program.path.with_name("amarch-mpi")
        # MPI libraries do not free all that they allocate.
        self.environment = os.environ | one_machine() | {"ASAN_OPTIONS": "detect_leaks=0"}

    def start(self, count, arguments, before=()):
        command = [*launcher(count), *before, self.path, *shlex.split(arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(command, env=self.environment, text=True, **pipes)

    def run(self, count, arguments, status=0, **options):
        with self.start(count, arguments, **options) as job:
            try:
                output, errors = job.communicate(timeout=200)
            finally:
                job.terminate()
        assert job.returncode == status, errors
        return output, errors

    def report(self, count, arguments):
        return json.loads(self.run(count, f"{arguments} --json")[0])

    def refusal(self, count, arguments, **options):
        """The job's one message. The launcher may add lines of its own."""
        output, errors = self.run(count, arguments, status=2, **options)
        (message,) = [line for line in errors.splitlines() if line.startswith("amarch")]
        assert output == ""
        return message


@pytest.fixture
def ranks(amarch):
    return Ranks(amarch)
