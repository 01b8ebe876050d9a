"""numpy's archives."""

from pathlib import Path

import numpy as np
import pytest

SPEED = np.random.default_rng(1).uniform(1, 2, (30, 40))


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_an_array_is_chosen_by_name_unless_it_is_alone(amarch, save):
    save("one.npz", SPEED.T)
    assert np.array_equal(amarch.array("convert one.npz"), SPEED.T)
    save("two.npz", vp=SPEED, vs=SPEED.astype(">f4"))
    assert np.array_equal(amarch.array("convert two.npz --array vs"), SPEED.astype("f4"))
    assert "give --array with one of 'vp', 'vs'" in amarch.refusal("info two.npz")
    assert "has no 'rho'" in amarch.refusal("info two.npz --array rho")


def test_damage_is_found_by_the_checksum(amarch):
    np.savez("model.npz", SPEED)
    data = bytearray(Path("model.npz").read_bytes())
    data[1000] ^= 1
    Path("model.npz").write_bytes(data)
    assert "CRC" in amarch.refusal("info model.npz")
