"""Computes the times to stations in a model that is given in degrees, with uneven depths."""

import numpy as np
import xarray

import amarch

depth = np.array([0, 5, 10, 20, 30, 40, 60, 80, 110, 150, 200.0])
latitude, longitude = np.linspace(-42, -34, 81), np.linspace(174, 184, 101)
grid = xarray.Dataset(coords={"depth": depth, "latitude": latitude, "longitude": longitude})
crust = 5.5 + 2.5 * np.tanh(grid.depth / 35) + 0 * grid.latitude
slab = np.exp(-(((grid.depth - 40 * (180 - grid.longitude)) / 50) ** 2))
grid["vp"] = (crust * (1 + 0.05 * slab)).assign_attrs(units="km/s")
grid.to_netcdf("model.nc")

model = xarray.open_dataset("model.nc")["vp"]
solution = amarch.solve(model, source=(120, -38.4, 177.2), factored=True, order=2)
stations = [(0, -41.3, 174.8), (0, -36.9, 174.8), (0, -35.0, -178.5)]
times = solution.at(stations)
print(times)
solution.plot(stations).savefig("real_earth.png")
