"""Results that only a change of method may change. The changelog must then say so."""

import hashlib

import numpy as np
import pytest

import amarch

GRIDS = {"plane": ((61, 83), (3, 1.25)), "volume": ((17, 23, 29), (1.5, 0.7, 2))}
SCHEMES = {
    "plain": {},
    "second": {"order": 2},
    "factored": {"factored": True},
    "both": {"factored": True, "order": 2},
}
PINNED = {
    ("plane", "plain"): "260b3eb4 b2e59b2b 2212940d 1da0f7f7 02fbea64 ecafc3a4",
    ("plane", "second"): "bd32f799 4afa1894 26dbdb17 941d7c05 6b47207b 79d5f31c",
    ("plane", "factored"): "ea03544d a9400807 5a03765a b109ea8d 6e72cc1b 8be35691",
    ("plane", "both"): "99ba1a80 ef47ee89 26099499 5fe57fb5 c51f4b75 6d2be6de",
    ("volume", "plain"): "6587172a 96015c15 898ee1d9 8bce774a aa315bc8 66d43e8d",
    ("volume", "second"): "fd00453f 978dcf31 ef2c93f2 211e7138 135f9873 f98bdd40",
    ("volume", "factored"): "8751a576 7e4c0cfc 0dbda54e 93124486 5e1b51e6 f5f98498",
    ("volume", "both"): "b08e1a5a 06c91b17 630f56d1 19c50c5c 137c957d 45eca8fb",
}


def checksum(*arrays):
    return hashlib.sha256(b"".join(np.asarray(each).tobytes() for each in arrays)).hexdigest()[:8]


def scattered(count, axes, step):
    """From 0 to 1, by integer arithmetic, which no library's version can change."""
    return (np.arange(1, count * axes + 1) ** 2 * step % 1009 / 1009).reshape(count, axes)


def checksums(grid, scheme):
    shape, spacing = GRIDS[grid]
    nodes = np.indices(shape)
    speed = 2 + nodes[0] / 8 + scattered(nodes[0].size, 1, 37).reshape(shape) / 4
    speed[nodes[0] < nodes[-1] // 12] = 0
    speed[8:11, 5:15] = 0
    lengths = (np.array(shape) - 1) * spacing
    sources, receivers = (
        scattered(*each) * lengths for each in [(3, len(shape), 401), (60, len(shape), 613)]
    )
    options = SCHEMES[scheme] | {"snap": 12}

    solution = amarch.solve(speed, spacing, source=sources, start_time=[0, 1, 0.5], **options)
    single = amarch.solve(speed, spacing, source=sources[0], precision="f32", **options)
    jacobian = amarch.jacobian(speed, spacing, sources=sources, receivers=receivers, **options)
    levels = nodes[0] * 0.9 + nodes[-1] * 0.37 - 13.3
    front = amarch.solve(speed, spacing, level_set=levels, order=options.get("order", 1))
    return " ".join(
        [
            checksum(solution.times, single.times, front.times),
            checksum(solution.at(receivers), front.at(receivers)),
            checksum(*solution.rays(receivers), *front.rays(receivers)),
            checksum(np.nan_to_num(solution.gradient_at(receivers))),
            checksum(solution.labels(), np.nan_to_num(front.extend(speed))),
            checksum(jacobian.matvec(speed), jacobian.rmatvec(np.arange(180))),
        ]
    )


@pytest.mark.parametrize(("grid", "scheme"), PINNED)
def test_times_receivers_rays_gradients_extensions_and_derivatives(grid, scheme):
    assert checksums(grid, scheme) == PINNED[grid, scheme]
