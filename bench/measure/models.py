"""The problems to measure, and variants of them."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .program import AMARCH, output_of

Node = tuple[int, ...]


@dataclass(frozen=True)
class Model:
    name: str
    path: Path
    spacing: tuple[float, ...]
    sources: tuple[Node, ...]

    def speeds(self) -> NDArray[np.floating]:
        speeds: NDArray[np.floating] = np.load(self.path, mmap_mode="r")
        return speeds

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.speeds().shape)

    @property
    def nodes(self) -> int:
        return math.prod(self.shape)

    @property
    def grid(self) -> str:
        return " \N{MULTIPLICATION SIGN} ".join(map(str, self.shape))

    def arguments(self) -> list[str]:
        sources = [f"--source-node={','.join(map(str, node))}" for node in self.sources]
        return [str(self.path), f"--spacing={','.join(map(str, self.spacing))}", *sources]


class Models:
    """Makes models in a folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def saved(self, name: str, speeds: ArrayLike) -> Path:
        path = self.folder / f"{name}.npy"
        np.save(path, np.ascontiguousarray(speeds))
        return path

    def generated(self, kind: str, shape: Node, source: Node) -> Model:
        name = f"{kind}_{len(shape)}d"
        extents = ",".join(map(str, shape))
        path = self.folder / f"{kind}_{math.prod(shape)}.npy"
        output_of(AMARCH, "generate", kind, "--shape", extents, "--precision=f32", "-o", path)
        return Model(name, path, (10.0,) * len(shape), (source,))

    def transposed(self, model: Model) -> Model:
        name = f"{model.name}_transposed"
        sources = tuple(node[::-1] for node in model.sources)
        return Model(name, self.saved(name, model.speeds().T), model.spacing[::-1], sources)

    def resampled(self, model: Model, nodes: int) -> Model:
        """The same medium on a grid of about so many nodes, by nearest neighbour."""
        factor = (nodes / model.nodes) ** (1 / len(model.shape))
        kept = [np.arange(max(1, round(n * factor))) / factor for n in model.shape]
        speeds = model.speeds()[np.ix_(*(axis.astype(int) for axis in kept))]
        sources = tuple(
            tuple(
                min(math.ceil(i * factor), n - 1) for i, n in zip(node, speeds.shape, strict=True)
            )
            for node in model.sources
        )
        path = self.saved(f"{model.name}_{nodes}", speeds)
        return Model(model.name, path, tuple(h / factor for h in model.spacing), sources)

    def at_most(self, model: Model, nodes: int) -> Model:
        return model if model.nodes <= nodes else self.resampled(model, nodes)

    def standard(self, inputs: Path | None) -> list[Model]:
        """Three earth models, from `inputs` or else generated at their sizes, and two hard ones."""
        if inputs:
            earth = [
                Model("marmousi", inputs / "marmousi.npy", (1.25, 1.25), ((0, 0),)),
                Model(
                    "new_zealand", inputs / "new_zealand.npy", (2, 1.59, 1.98), ((10, 350, 200),)
                ),
                Model("folded", inputs / "folded.npy", (20, 20, 20), ((0, 128, 192),)),
            ]
        else:
            smooth = self.generated("gradient", (51, 700, 400), (10, 350, 200))
            earth = [
                self.generated("layered", (2801, 13601), (0, 0)),
                replace(smooth, spacing=(2, 1.59, 1.98)),
                self.generated("layered", (176, 256, 384), (0, 128, 192)),
            ]
        return [*earth, self.noise(), self.switchback()]

    def field(self, inputs: Path | None) -> list[Model]:
        """Five real models at their own size from `inputs`, or else generated ones as large."""
        if not inputs:
            sections = {(351, 1700): 566, (186, 800): 266, (128, 256): 85}
            return [
                *(self.generated("layered", shape, (0, at)) for shape, at in sections.items()),
                self.generated("maze", (608, 566), (0, 0)),
                self.generated("layered", (19, 91, 101), (10, 71, 66)),
            ]
        placed: dict[str, tuple[tuple[float, ...], Node]] = {
            "marmousi_10m": ((10, 10), (0, 566)),
            "overthrust": ((25, 25), (0, 266)),
            "salt": ((1, 1), (0, 85)),
            "willow": ((0.1, 0.1), (333, 86)),
            "coachella": ((500, 1110, 930), (10, 71, 66)),
        }
        return [Model(name, inputs / f"{name}.npy", h, (at,)) for name, (h, at) in placed.items()]

    def noise(self) -> Model:
        decades = np.random.default_rng(1).uniform(0, 2, (2048, 2048))
        path = self.saved("noise", np.power(10, decades).astype(np.float32))
        return Model("noise", path, (1, 1), ((1024, 1024),))

    def switchback(self) -> Model:
        row, column = np.indices((2048, 2048))
        wall = (row % 8 == 7) & np.where(row % 16 == 7, column < 2040, column >= 8)
        path = self.saved("switchback", (~wall).astype(np.float32))
        return Model("switchback", path, (1, 1), ((0, 0),))


def from_far_corner(model: Model) -> Model:
    """With the source on the last node that is no obstacle."""
    last = np.unravel_index(np.flatnonzero(model.speeds())[-1], model.shape)
    return replace(model, name=f"{model.name}_far_corner", sources=(tuple(map(int, last)),))


def with_sources(model: Model, count: int) -> Model:
    chosen = np.random.default_rng(1).choice(np.flatnonzero(model.speeds()), count, replace=False)
    sources = tuple(tuple(map(int, np.unravel_index(index, model.shape))) for index in chosen)
    return replace(model, name=f"{model.name}_{count}_sources", sources=sources)
