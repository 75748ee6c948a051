"""Saves one state as other programs would, for the tests in files.rs.

The state is that of POTENTIALS and COMPONENTS there, at t = 1.5. The layouts of MATLAB, Julia and
Dedalus are written with h5py. `snapshots` changes those of the run in `source` instead.
"""

import glob
import gzip
import sys
from collections.abc import Callable
from typing import Any

import h5py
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
    {it.__name__: it for it in (readable, doubtful, snapshots, walls)}[sys.argv[1]]()
