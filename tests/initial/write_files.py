"""Saves one state as other programs would, for the tests in files.rs.

The state is that of POTENTIALS and COMPONENTS there, at t = 1.5. The layouts of MATLAB, Julia,
PLUTO and Dedalus are written with h5py. `snapshots` changes those of the run in `source` instead.
"""

import glob
import gzip
import sys
from collections.abc import Callable
from typing import Any

import h5py
import netCDF4
import numpy as np
import xarray as xr

NX, NY, TIME = 24, 16, 1.5
X = np.arange(NX) * 2 * np.pi / NX
Y = np.arange(NY) * 2 * np.pi / NY - np.pi
X_HALF, Y_HALF = X + np.pi / NX, Y + np.pi / NY
FIELDS: dict[str, Callable[[Any, Any], Any]] = {
    "A": lambda x, y: 0.7 + np.cos(x) + 0.4 * np.sin(x + 2 * y + 1),
    "phi": lambda x, y: 0.5 * np.sin(x + 0.3) * np.cos(y),
    "Bx": lambda x, y: 0.3 + 0.8 * np.cos(x + 2 * y + 1),
    "By": lambda x, y: np.sin(x) - 0.4 * np.cos(x + 2 * y + 1),
    "Vx": lambda x, y: -0.5 * np.sin(x + 0.3) * np.sin(y),
    "Vy": lambda x, y: -0.5 * np.cos(x + 0.3) * np.cos(y),
}
POTENTIALS, COMPONENTS = ("A", "phi"), ("Bx", "By", "Vx", "Vy")


def state(names: tuple[str, ...] = POTENTIALS, x: Any = X, y: Any = Y) -> xr.Dataset:
    fields = {name: (("y", "x"), FIELDS[name](x[None, :], y[:, None])) for name in names}
    return xr.Dataset(fields, {"x": x, "y": y, "time": TIME})


def staggered() -> xr.Dataset:
    along_x = state(("Bx", "Vx"), y=Y_HALF).rename(y="y_half")
    return along_x.merge(state(("By", "Vy"), x=X_HALF).rename(x="x_half"))


def plain(path: str, arrays: dict[str, Any], **options: Any) -> None:
    with h5py.File(path, "w") as file:
        file.attrs["time"] = TIME
        for name, values in arrays.items():
            file.create_dataset(name, data=values, **options)


def arrays(dataset: xr.Dataset) -> dict[str, Any]:
    return {str(name): dataset[name].values for name in dataset.data_vars}


def matlab(path: str, variables: dict[str, Any]) -> None:
    """Everything is a matrix, stored by columns, behind a header of 512 bytes."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in variables.items():
            file[name] = np.atleast_2d(values).T
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with open(path, "r+b") as start:
        start.write(b"MATLAB 7.3 MAT-file")


def dedalus(path: str, dataset: xr.Dataset, **attributes: Any) -> None:
    with h5py.File(path, "w") as file:
        file["scales/sim_time"], file["scales/iteration"] = [0.0, TIME], [0, 150]
        file["scales/x_hash_1f"], file["scales/y_hash_2e"] = dataset.x.values, dataset.y.values
        attached = {"t": ["sim_time", "iteration"], "x": ["x_hash_1f"], "y": ["y_hash_2e"]}
        for name, values in arrays(dataset).items():
            task = file.create_dataset(f"tasks/{name}", data=[0 * values.T, values.T])
            task.attrs.update({"grid_space": [True, True]} | attributes)
            for dimension, (label, scales) in zip(task.dims, attached.items(), strict=True):
                dimension.label = label
                for scale in scales:
                    file["scales"][scale].make_scale(scale.split("_hash")[0])
                    dimension.attach_scale(file["scales"][scale])


def pluto(path: str, x: Any, y: Any, shape: Callable[[Any], Any] = np.asarray) -> None:
    """The fields lie at the cells' centres x and y. `shape` is applied to every array."""
    corners = [np.linspace(0, 2 * np.pi, len(x) + 1), np.linspace(-np.pi, np.pi, len(y) + 1)]
    with h5py.File(path, "w") as file:
        for name, values in arrays(state(x=x, y=y)).items():
            file[f"Timestep_3/vars/{name}"] = shape(values)
        file["Timestep_3"].attrs["Time"] = TIME
        for group, points in (("cell_coords", [x, y]), ("node_coords", corners)):
            for name, mesh in zip("XY", np.meshgrid(*points), strict=True):
                file[f"{group}/{name}"] = shape(mesh)


def records(path: str, times: dict[str, list[float]], axes: tuple[str, str]) -> None:
    """A and phi along unlimited axes, each at its own times. Only at TIME are they the state."""
    with netCDF4.Dataset(path, "w") as file:
        for name, points in (("x", X), ("y", Y)):
            file.createDimension(name, len(points))
            file.createVariable(name, "f8", name)[:] = points
        for axis, (name, values) in zip(axes, arrays(state()).items(), strict=True):
            coordinate = "Time" if axis == "record" else axis
            if axis not in file.dimensions:
                file.createDimension(axis, None)
                file.createVariable(coordinate, "f8", axis).standard_name = "time"
            file[coordinate][: len(times[name])] = times[name]
            field = file.createVariable(name, "f8", (axis, "y", "x"))
            for record, time in enumerate(times[name]):
                field[record] = values * time / TIME


def stacked(count: int, axis: int) -> dict[str, Any]:
    """The state, after some records of zeros."""
    values = arrays(state())
    return {name: np.stack([0 * it] * (count - 1) + [it], axis) for name, it in values.items()}


def packed(path: str, dataset: xr.Dataset, **encoding: Any) -> None:
    dataset.to_netcdf(path, encoding=dict.fromkeys(dataset.data_vars, encoding))


def with_attributes(path: str, values: dict[str, Any], **attributes: Any) -> None:
    plain(path, values)
    with h5py.File(path, "r+") as file:
        for name in values:
            file[name].attrs.update(attributes)


def declared(path: str, attribute: str, of_x: str, of_y: str) -> None:
    """Only an attribute of the coordinates tells that x comes first."""
    renamed = state().rename(x="a", y="b").transpose("a", "b")
    renamed.a.attrs[attribute], renamed.b.attrs[attribute] = of_x, of_y
    renamed.to_netcdf(path)


def readable() -> None:
    whole = state()
    whole.to_netcdf("xarray.nc")
    whole.transpose("x", "y").to_netcdf("transposed.nc")
    whole.isel(y=slice(None, None, -1)).to_netcdf("descending_y.nc")
    whole.isel(x=slice(None, None, -1)).transpose("x", "y").to_netcdf("descending_x.nc")
    whole.to_netcdf("group.nc", group="fields")
    state(x=X - np.pi, y=Y + np.pi).to_netcdf("shifted.nc")
    state(x=X_HALF, y=Y_HALF).to_netcdf("centres.nc")
    state(x=np.linspace(0, 2 * np.pi, 11), y=np.linspace(-np.pi, np.pi, 10)).to_netcdf("ends.nc")
    rounded = {name: whole[name].astype("f4") for name in "xy"}
    whole.assign_coords(rounded).to_netcdf("rounded.nc")
    declared("axis.nc", "axis", "X", "Y")
    declared("standard.nc", "standard_name", "projection_x_coordinate", "projection_y_coordinate")
    square = state(x=X[::3], y=Y[::2]).transpose("x", "y")
    square.swap_dims(x="i", y="j").assign_coords(i=range(8)).to_netcdf("auxiliary.nc")
    square.rename(x="x1", y="x2").to_netcdf("numbered.nc")
    meshes = dict(zip(("xc", "yc"), xr.broadcast(square.x, square.y), strict=True))
    square.assign_coords(meshes).drop_vars(["x", "y"]).rename(x="i", y="j").to_netcdf("meshes.nc")
    series = xr.concat([(0 * whole).assign_coords(time=0.0), whole], "time")
    series.expand_dims("z").transpose("x", "time", "z", "y").to_netcdf("series.nc")
    uneven = np.arange(96) * np.pi / 48
    state(x=uneven + 0.3 * np.sin(uneven)).to_netcdf("uneven.nc")

    mesh = dict(zip("XY", np.meshgrid(X[::3], Y[::2]), strict=True))
    matlab("meshgrid.mat", arrays(state(x=X[::3], y=Y[::2])) | mesh | {"t": TIME})
    matlab("vectors.mat", arrays(whole) | {"x": X, "y": Y, "t": TIME})
    plain("julia.h5", arrays(whole.transpose("x", "y")) | {"x": X, "y": Y})
    dedalus("dedalus.h5", whole)
    nested = {f"data/0/{name}": it.T for name, it in arrays(state(x=X - 1)).items()}
    plain("nested.h5", nested | {"grid/x": X - 1, "grid/y": Y})
    plain("long.h5", {name: it.astype(np.longdouble) for name, it in arrays(whole).items()})
    whole.rename(x="X", y="Y", time="T").to_netcdf("capitals.nc")
    whole.drop_vars("time").assign_attrs(Time=str(TIME)).to_netcdf("text.nc")

    packed("packed.nc", whole, dtype="i2", scale_factor=1e-4, add_offset=0.5, _FillValue=-32768)
    counts = {name: np.round((values + 3) * 1e4) for name, values in arrays(whole).items()}
    signed = {name: values.astype("u2").view("i2") for name, values in counts.items()}
    every = np.array([0, -2], "i2")
    with_attributes(
        "unsigned.h5", signed, _Unsigned="true", scale_factor=1e-4, add_offset=-3, valid_range=every
    )

    staggered().to_netcdf("staggered.nc")
    state(COMPONENTS).to_netcdf("vertices.nc")
    dedalus("components.h5", state(COMPONENTS, X_HALF, Y_HALF))
    plain("bare.h5", arrays(staggered()))


def scattered() -> None:
    """Coordinates and times in all sorts of places, and axes beside x and y."""
    values = arrays(state())
    pluto("pluto.h5", X_HALF, Y_HALF)
    pluto("pluto_square.h5", X_HALF[::3], Y_HALF[::2], np.transpose)
    pluto("pluto_slice.h5", X_HALF, Y_HALF, lambda it: it[None])
    with h5py.File("decoys.h5", "w") as file:
        for name, field in arrays(state(x=X_HALF)).items():
            file[f"a/b/c/d/e/{name}"] = field
        file["Domain/Axes/X1"], file["Domain/Axes/X2"] = X_HALF, Y
        file.create_group("Header").attrs["TIME"] = TIME
        file["a/b/c/d/e/T"], file["a/b/c/d/e/loop"] = 300.0, file["a"]
        file["history/time"], file["particles/x"] = [0.0, 0.5, 1.0], [3.0, 1.0, 2.0]
    plain("particles.h5", values | {"particles/x": [3.0, 1.0, 2.0]})

    plain("trailing.h5", {name: it[:, :, None] for name, it in values.items()})
    square = arrays(state(x=X[::3], y=Y[::2]))
    plain("trailing_square.h5", {name: it[:, :, None] for name, it in square.items()})
    plain("padded.h5", {name: it[None, :, None, :] for name, it in values.items()})
    plain("time_last.h5", stacked(3, -1) | {"t": [0, 1, TIME]})
    plain("time_as_long_as_y.h5", stacked(NY, 0) | {"Time": np.linspace(0, TIME, NY)})
    plain("growing.h5", stacked(3, 0), maxshape=(None, NY, NX))
    records("one_record.nc", {"A": [TIME, 2, 3], "phi": [TIME]}, ("time", "time"))
    records("unnamed.nc", {"A": [TIME], "phi": [TIME, 2]}, ("record", "record"))
    records("fewer_records.nc", {"A": [1, TIME], "phi": [1, TIME, 2]}, ("time", "time"))
    records("cadences.nc", {"A": [0.5, 1, TIME, 2], "phi": [0, TIME, 3, 4.5]}, ("fast", "slow"))

    degrees = state().rename(x="a", y="b").transpose("a", "b")
    degrees.a.attrs["units"], degrees.b.attrs["units"] = "degrees_east", "degrees_north"
    degrees.to_netcdf("degrees.nc")

    plain("stack.h5", stacked(3, 0))
    plain("stack_last.h5", stacked(3, -1) | {"t": [0, TIME]})
    members = state().drop_vars("time").expand_dims(member=3)
    members.assign_coords(time=[0, 1, TIME]).to_netcdf("members.nc")
    records("no_common_time.nc", {"A": [1, 2], "phi": [0.5, TIME]}, ("fast", "slow"))
    uneven = {"A": stacked(3, 0)["A"], "phi": values["phi"][None]}
    plain("unpaired.h5", uneven, maxshape=(None, NY, NX))
    plain("unpaired_fixed.h5", uneven | {"t": [0, 1, TIME]})
    members.rename(member="level").to_netcdf("levels.nc", unlimited_dims=["level"])
    plain("two_grids.h5", values | {"centres/x": X_HALF, "faces/x": X})
    plain("corners.h5", values | {"nodes/x": np.linspace(0, 2 * np.pi, NX + 1)})


def large() -> None:
    """Large enough for several ranks to read, with a repeated end and a descending axis."""
    x, y = np.linspace(0, 2 * np.pi, 769), np.linspace(np.pi, -np.pi, 513)
    values = arrays(state(x=x, y=y))
    for path, options in {
        "contiguous.h5": {},
        "chunks.h5": {"chunks": (400, 100), "compression": 1},
        "one_chunk.h5": {"chunks": (513, 769), "compression": 1},
    }.items():
        plain(path, values, **options)
        with h5py.File(path, "r+") as file:
            file["x"], file["y"] = x, y
    meshes = dict(zip("XY", np.meshgrid(x, y), strict=True))
    plain("meshes.h5", {name: it.T for name, it in (values | meshes).items()})


def doubtful() -> None:
    whole = state()
    values = arrays(whole)
    whole.to_netcdf("classic.nc", format="NETCDF3_64BIT")
    np.savez("arrays.npz", **values)
    np.save("array.npy", values["A"])
    with gzip.open("zipped.h5.gz", "wb") as zipped:
        zipped.write(b"\x89HDF")
    plain("lzf.h5", {name: np.zeros((NY, NX)) for name in POTENTIALS}, compression="lzf")
    plain("complex.h5", {name: it + 0j for name, it in values.items()})
    plain("names.h5", {"psi": values["A"], "phi": values["phi"]})
    plain("no_flow.h5", {"A": values["A"]})
    dedalus("spectral.h5", whole, grid_space=[False, False])
    dedalus("part.h5", whole, global_shape=[NX, 2 * NY])
    with h5py.File("virtual.h5", "w") as file:
        layout = h5py.VirtualLayout((NY, NX), "f8")
        layout[:] = h5py.VirtualSource("gone.h5", "phi", (NY, NX))
        file.create_virtual_dataset("phi", layout)
    whole.roll(x=3, roll_coords=True).to_netcdf("rolled.nc")
    whole.expand_dims(z=3).to_netcdf("volume.nc")
    whole.assign_attrs(mean_B="strong").to_netcdf("mean.nc")
    whole.rename(y="z").to_netcdf("xz.nc")
    units = {name: whole[name].assign_attrs(units=unit) for name, unit in (("x", "m"), ("y", "km"))}
    whole.assign_coords(units).to_netcdf("units.nc")

    holed = whole.where((whole.x != X[5]) | (whole.y != Y[2]))
    packed("fill.nc", holed, dtype="i2", scale_factor=1e-4, _FillValue=-9999)
    marked = (holed * 1e4).fillna(-32767).astype("i2")
    marked.to_netcdf("unwritten.nc")
    single = {name: it.astype("f4") for name, it in arrays(holed.fillna(1e20)).items()}
    with_attributes("missing.h5", single, missing_value=1e20)
    with_attributes("range.h5", arrays(holed.fillna(99)), valid_max=10.0)

    whole.assign(A=whole.A + np.tanh(whole.x - np.pi)).to_netcdf("seam.nc")
    whole.assign_coords(x=X / 2).to_netcdf("short.nc")
    whole.assign_coords(time=np.datetime64("2020-01-01", "ns")).to_netcdf("calendar.nc")
    whole.rename(x="a", y="b").transpose("a", "b").to_netcdf("nameless.nc")
    matlab("square.mat", arrays(state(x=X[::3], y=Y[::2])))


def snapshots() -> None:
    run = [xr.load_dataset(path) for path in sorted(glob.glob("source/snapshots/*.h5"))]
    xr.concat(run, "time").to_netcdf("joined.nc")
    xr.concat(run, "time").isel(time=-1).to_netcdf("picked.nc")
    xr.concat([it.drop_vars("time") for it in run], "time").to_netcdf("timeless.nc")
    last = run[-1]
    last[list(POTENTIALS)].to_netcdf("potentials.nc")
    last.transpose("x", "x_half", "y", "y_half").to_netcdf("turned.nc")
    last.assign(Bx=last.Bx + 1e-6 * np.cos(last.y_half)).to_netcdf("edited.nc")


def walls() -> None:
    """A sheet with a net flux, on points that reach the walls at ±4, near them, or fall short."""
    gauss = -4 * np.cos(np.pi * (np.arange(128) + 0.5) / 128)
    for name, x in (("lobatto", np.linspace(-4, 4, 129)), ("gauss", gauss), ("inner", gauss / 2)):
        flux = 0.5 * x - np.log(np.cosh(x)) + 0.1 * np.exp(-2 * x**2) * np.cos(Y[:, None])
        fields = {"A": (("y", "x"), flux), "phi": (("y", "x"), 0 * flux)}
        dedalus(f"{name}.h5", xr.Dataset(fields, {"x": x, "y": Y}))


if __name__ == "__main__":
    writers = (readable, scattered, large, doubtful, snapshots, walls)
    {it.__name__: it for it in writers}[sys.argv[1]]()
