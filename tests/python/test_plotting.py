import subprocess
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

import amarch


@pytest.mark.parametrize(("shape", "panels"), [((30, 4000), 1), ((1, 30), 1), ((9, 20, 30), 3)])
def test_slices_show_speeds_sources_and_rays(tmp_path, shape, panels):
    speed = np.random.default_rng(8).uniform(1, 2, shape)
    speed.flat[-1] = 0
    origin = np.array([100, 200, 300][: len(shape)])
    solution = amarch.solve(speed, 2, origin=origin, source_node=np.zeros(len(shape)))
    figure = solution.plot(origin + np.array(shape) - 1, figure=Figure())
    figure.savefig(tmp_path / "plot.png")
    assert len(figure.axes) == panels + 1
    last = figure.axes[panels - 1]
    assert last.get_xlim() == (199, 199 + 2 * shape[1])
    ray, sources = last.lines
    assert ray.get_xydata()[-1].tolist() == sources.get_xydata()[0].tolist() == [200, 100]


def test_a_line_is_a_curve(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    (curve,) = amarch.solve([1, 1, 1], 2, source=0).plot().axes[0].lines
    assert curve.get_xydata().tolist() == [[0, 0], [2, 2], [4, 4]]


def test_matplotlib_is_optional():
    code = "import sys; sys.modules['matplotlib'] = None; import amarch\n"
    code += "amarch.solve([1], 1, source=0).plot()"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "plotting needs matplotlib" in done.stderr


def test_named_axes_put_depth_down_and_north_up():
    speed = np.arange(1.0, 13).reshape(4, 3)
    panel = amarch.solve(speed, 1, source=(0, 0), axes="x,depth").plot(figure=Figure()).axes[0]
    assert (panel.get_xlabel(), panel.get_ylabel(), panel.yaxis_inverted()) == ("x", "depth", True)
    assert np.array_equal(panel.images[0].get_array(), speed.T)
    panel = amarch.solve(speed, 1, source=(0, 0), axes=("y", "x")).plot(figure=Figure()).axes[0]
    assert not panel.yaxis_inverted()
    with pytest.raises(ValueError, match="axes has 1 names"):
        amarch.solve(speed, 1, source=(0, 0), axes="z")
