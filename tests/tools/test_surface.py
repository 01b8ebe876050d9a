"""Every command, option and JSON key of release 0.1.0. Add to these, and change nothing."""

import re
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]

RAW = "model.bin --shape 4,5 --dtype float32"
MODEL = f"{RAW} --nodata 9 --slowness --spacing 1,2 --origin 0,0"
PROBLEM = "--source 1.5,2@1 --source-node 0,0@0 --level-set levels.npy --boundary boundary.npy"
PROBLEM += " --max-time 50 --upsample 1 --order 1 --operator exact --threads 1"
PROBLEM += " --snap 0.5"
SCHEDULER = "--scheduler obim --bin-width auto --chunk-size 2 --bin-order lifo --steal random"
SCHEDULER += " --steal-amount 2 --drift 1 --topology pu:2 --simulate"
METHOD = "--precision f64 --schedule amm --grain tile --tracking decrease --fim-epsilon 0"
METHOD += " --tile 2,2 --simd portable"
OUTPUTS = "--output out.npy --plot out.svg --receiver-times picks.csv --rays rays.csv --quiet"

COUNTERS = (
    "pushes pops chunks chunk_fill bins idle_seconds steal_attempts.cache steal_attempts.node"
)
COUNTERS += " steal_attempts.remote steal_hits.cache steal_hits.node steal_hits.remote"
OPTIONS = "precision factored order upsample max_time schedule grain operator tracking fim_epsilon"
OPTIONS += " tile scheduler bin_width chunk_size bin_order steal steal_amount drift pin topology"
OPTIONS += " simulate"


def within(prefix, keys):
    return " ".join(f"{prefix}.{key}" for key in keys.split())


SOLVE = f"solve_seconds threads simd checksum shape spacing {within('options', OPTIONS)}"
SOLVE += " receivers unreachable"
SOLVE += " schedule"
SOLVE += " warnings options.snap"
SCHEDULING = f"workers_ran pinned bin_width simulated_seconds {within('total', COUNTERS)}"
SCHEDULING += f" {within('workers', COUNTERS)}"

#: Each command line, and the keys that it prints with --json.
USES = {
    f"solve {MODEL} {PROBLEM} {METHOD} {SCHEDULER} {OUTPUTS} --receivers points.txt --verify"
    " --count-work": f"{SOLVE} receiver_times residual residual_node updates.good updates.empty"
    f" updates.bad {within('scheduling', SCHEDULING)}",
    f"solve {MODEL} --factored --sources points.txt --receivers points.txt --pin -o out.npy -q": (
        f"{SOLVE} sources concurrent_solves"
    ),
    f"verify {MODEL} times.npy {PROBLEM} --quiet": "residual residual_node",
    f"verify {MODEL} factored.npy --source 0,0 --factored": "residual",
    f"compare {RAW} model.bin --tolerance 0.1 --quiet": "match nodes differing differing_not_finite"
    " max_absolute max_relative rms worst_node",
    f"info {RAW} --nodata 9": "format shape type spacing origin min max zero negative nan infinite"
    " first_bad_node nodata checksum",
    f"convert {MODEL} --output out.npy --precision f64 --quiet": "",
    "signed-distance levels.bin --shape 4,5 --dtype float64 --spacing 1 --origin 0,0 --order 2"
    " --threads 1 --output out.npy --quiet": "",
    "generate random --shape 4,5 --speed 1,2 --cell 2 --seed 3 --precision f32 --output out.npy"
    " --quiet": "",
}
USES |= {
    f"solve {MODEL} --source 0,0 --axes z,x": "axes",
    f"verify {MODEL} times.npy {PROBLEM} --axes z,x": "residual",
    f"info {RAW} --axes z,x": "axes",
    f"convert {MODEL} --axes z,x --output out.npy": "",
    "signed-distance levels.npy --spacing 1 --axes z,x --output out.npy": "",
}
USES |= {
    f"solve {MODEL} --source 0,0 --periodic no,yes": "options.periodic",
    f"verify {MODEL} times.npy {PROBLEM} --periodic no": "residual",
    "signed-distance levels.npy --spacing 1 --periodic yes --output out.npy": "",
    f"solve {MODEL} --source 0,0 --receivers points.txt --receiver-gradients slopes.csv"
    " --ray-lengths lengths.csv --labels labels.npy --extend levels.npy --extended out.npy": "",
    "solve layers.txt --extent 1,4 --spacing 1 --layers steps --flatten --source 0,0"
    " --angles angles.hdr": "shape",
    "info one.npz --array v": "format",
    "info layers.txt --extent 4 --spacing 1 --origin 0 --layers steps --column 2": "shape",
    "info map.yaml --unknown 1": "format",
    f"gradient {MODEL} --axes z,x --sources points.txt --receivers points.txt --picks picked.txt"
    " --snap 1 --periodic no --factored --order 2 --tile 2,2 --simd portable --threads 1 --quiet"
    " --output out.npy": "misfit rms picks sources receivers checksum shape spacing warnings"
    " solve_seconds threads concurrent_solves snapped.farthest",
}
for model in (
    "one.npz --array v --spacing 1",
    "map.yaml --unknown 1",
    "layers.txt --extent 3,4 --spacing 1 --column 2 --layers steps",
):
    USES |= {
        f"convert {model} --output out.npy": "",
        f"solve {model} --source 0,0 --output out.npy": "",
        f"verify {model} out.npy --source 0,0": "residual",
        f"gradient {model} --sources points.txt --receivers points.txt --picks picked.txt"
        " --output out.npy": "misfit",
    }
RESEARCH = "chunk_size parameters.queues rank_error.mean rank_error.max delay.mean delay.max"
RESEARCH += " width_history.seconds width_history.width total.stale_pops workers.stale_pops"
USES[
    f"solve {MODEL} --source 0,0 --scheduler mbq --parameters queues=2 --simulate --costs line=1"
    " --bin-width 1 --rank-error --trace run.json"
] = f"tile lane_fill {within('scheduling', RESEARCH)}"

for model in (
    f"{MODEL} --coordinates rows.txt, --radius 100 --anisotropy 1,2",
    "layers.txt --extent 3,4 --spacing 1 --layers steps --sharp",
):
    USES |= {
        f"solve {model} --source 0,0 --output uneven.npy": "coordinates",
        f"verify {model} uneven.npy --source 0,0": "residual",
        f"gradient {model} --sources points.txt --receivers points.txt --picks picked.txt"
        " --output uneven.npy": "misfit",
    }
USES |= {
    f"solve {MODEL} --source 0,0 --radius 100": "radius",
    "info layers.txt --extent 4 --spacing 1 --layers steps --sharp": "coordinates",
    "convert layers.txt --extent 3,4 --spacing 1 --layers gradients --sharp --output out.npy": "",
}
GOALS = "--source-mask mask.npy --targets points.txt --until any"
USES |= {
    f"solve {MODEL} {GOALS} --output cut.npy": "max_time",
    f"verify {MODEL} cut.npy {GOALS}": "residual",
    "signed-distance mask.npy --inside --spacing 1 --output out.npy": "",
}
USES[f"solve {MODEL} --sources points.txt --receivers points.txt --pairs pairs.txt"] = "sources"

CHOICES = {
    "--schedule": "amm fmm fim fsm topological",
    "--grain": "tile node",
    "--operator": "exact newton rearranged naive",
    "--tracking": "decrease change",
    "--precision": "f64 f32",
    "--scheduler": "obim obim-shared multiqueue strict fifo",
    "--bin-order": "fifo lifo",
    "--steal": "numa random none",
}


def keys_of(value):
    if isinstance(value, list) and value:
        return keys_of(value[0])
    if not isinstance(value, dict):
        return set()
    return {f"{key}.{inner}" for key in value for inner in keys_of(value[key])} | set(value)


@pytest.fixture
def files(amarch):
    np.ones((4, 5), "f4").tofile("model.bin")
    levels = np.arange(20.0).reshape(4, 5) - 18.5
    np.save("levels.npy", levels)
    levels.tofile("levels.bin")
    np.save("boundary.npy", np.full((4, 5), np.nan))
    np.save("mask.npy", levels > 0)
    Path("points.txt").write_text("0 1\n2 3\n")
    np.savetxt("rows.txt", [0, 1, 3, 4.5])
    Path("layers.txt").write_text("0 4\n2 6\n")
    np.savez("one.npz", v=np.ones((4, 5)))
    Path("map.pgm").write_text("P2 5 4 255" + " 254" * 20)
    keys = (
        "resolution: 1, origin: [-0.5, -0.5, 0], negate: 0, occupied_thresh: 0.6, free_thresh: 0.1"
    )
    Path("map.yaml").write_text(f"{{image: map.pgm, {keys}}}")
    Path("pairs.txt").write_text("0 1\n")
    Path("picked.txt").write_text("0 1 2.5\n")


@pytest.mark.usefixtures("files")
def test_commands_and_their_keys(amarch):
    amarch.run(f"solve {MODEL} {PROBLEM} -o times.npy")
    amarch.run(f"solve {MODEL} --source 0,0 --factored -o factored.npy")
    for use, keys in USES.items():
        if keys:
            assert set(keys.split()) <= keys_of(amarch.report(use))
        else:
            Path("out.npy").unlink()
            amarch.run(use)
            assert np.load("out.npy").shape == (4, 5)
    assert Path("picks.csv").read_text().startswith("receiver,axis0,axis1,time\n")
    assert Path("rays.csv").read_text().startswith("receiver,time,axis0,axis1\n")
    assert Path("slopes.csv").read_text().startswith("receiver,slope0,slope1\n")
    assert Path("lengths.csv").read_text().startswith("receiver,node,length\n")


@pytest.mark.usefixtures("files")
def test_the_names_of_formats_and_of_each_sources_files(amarch):
    Path("shots.csv").write_text("name,distance,depth\nA,0,1\n")
    layers = "layers.txt --extent 3,4 --spacing 1 --layers steps"
    amarch.run(f"solve {layers} --sources shots.csv -o {{source}}.hdr")
    for name, kind in {"one.npz": "npz", "map.yaml": "ros", "A.hdr": "nonlinloc"}.items():
        assert amarch.report(f"info {name}")["format"] == kind


def test_named_choices(amarch, solve):
    for option, values in CHOICES.items():
        for value in values.split():
            options = amarch.report(f"{solve} --max-time 9 {option} {value}")["options"]
            assert options[option[2:].replace("-", "_")] == value
    for kind in "constant", "gradient", "checkerboard", "random", "maze", "layered":
        assert amarch.array(f"generate {kind} --shape 40,50").shape == (40, 50)


def test_no_option_is_left_out_of_this_file_or_the_manual(amarch):
    manual = (ROOT / "docs/reference/cli.md").read_text("utf-8")
    commands = re.findall(r"^  ([a-z][a-z-]*)   ", amarch.run("--help").stdout, re.MULTILINE)
    assert set(commands) == {use.split()[0] for use in USES}
    for command in commands:
        offered = set(re.findall(r"--[a-z-]+", amarch.run(f"{command} --help").stdout)) - {"--help"}
        used = {word for use in USES if use.split()[0] == command for word in use.split()}
        assert offered <= used | {"--json", "--version"}
        assert offered <= set(re.findall(r"--[a-z-]+", manual))


def test_the_version_is_the_changelogs_latest(amarch):
    latest = re.search(r"^## ([\d.]+)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.MULTILINE)
    assert amarch.run("--version").stdout.startswith(f"amarch {latest[1]}\n")
