//! Why a file or a dataset cannot be read, in words that say what to do.

use std::ffi::CStr;
use std::io::Read;
use std::path::Path;

use hdf5_metno::dataset::Layout;
use hdf5_metno::sync::sync;
use hdf5_metno::types::TypeDescriptor;
use hdf5_metno::{Dataset, Error};
use hdf5_metno_sys::h5p::{H5Pget_virtual_count, H5Pget_virtual_filename};

use super::{Result, attributes};

const FROM_NUMPY: &str = "save the arrays with h5py or xarray";

/// How a file starts, what it then is, and how to make HDF5 of it.
const OTHER_FORMATS: [(&[u8], &str, &str); 6] = [
    (b"CDF", "a netCDF-3 file", "convert it with `nccopy -k nc4`, or save it as netCDF-4"),
    (b"PK\x03\x04", "a zip archive, such as NumPy's .npz", FROM_NUMPY),
    (b"\x93NUMPY", "a NumPy .npy file", FROM_NUMPY),
    (b"MATLAB 5", "a MATLAB file older than version 7.3", "save it with -v7.3"),
    (b"\x0e\x03\x13\x01", "an HDF4 file", "convert it with h4toh5"),
    (b"\x1f\x8b", "compressed with gzip", "unpack it with gunzip"),
];

/// Compression that needs a plugin, by the number that the HDF Group has registered.
const PLUGINS: [(i32, &str); 8] = [
    (307, "bzip2"),
    (32000, "LZF"),
    (32001, "Blosc"),
    (32004, "LZ4"),
    (32008, "bitshuffle"),
    (32013, "ZFP"),
    (32015, "Zstandard"),
    (32026, "Blosc2"),
];

/// The system names a missing or forbidden file more clearly than HDF5 does.
pub fn require_file(path: &Path) -> Result<()> {
    if path.metadata().map_err(|error| error.to_string())?.is_file() {
        std::fs::File::open(path).map(drop).map_err(|error| error.to_string())
    } else if [".zgroup", "zarr.json"].iter().any(|name| path.join(name).exists()) {
        Err("this is a Zarr store, not HDF5; save it with xarray's to_netcdf".to_owned())
    } else if path.join("snapshots").is_dir() {
        Err("not a file, but the folder of a run; name one of its snapshots".to_owned())
    } else {
        Err("not a file".to_owned())
    }
}

pub fn why_not_hdf5(path: &Path, error: &Error) -> String {
    let mut start = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(8).read_to_end(&mut start));
    match OTHER_FORMATS.iter().find(|(magic, ..)| read.is_ok() && start.starts_with(magic)) {
        Some((_, what, remedy)) => format!("this is {what}, not HDF5; {remedy}"),
        None => format!("not a whole HDF5 file ({error})"),
    }
}

/// Refuses what HDF5 would read without complaint, though it is not a field's values.
pub fn require_values(name: &str, dataset: &Dataset) -> Result<()> {
    let flags = attributes::numbers(dataset, "grid_space").unwrap_or_default();
    let whole = attributes::numbers(dataset, "global_shape").unwrap_or_default();
    let own = dataset.shape().into_iter().rev();
    let problem = match dataset.dtype().and_then(|kind| kind.to_descriptor()) {
        Ok(TypeDescriptor::Compound(_)) => "is complex, or another compound; save real values",
        _ if flags.contains(&0.0) => "holds spectral coefficients; save it with layout='g'",
        _ if whole.iter().rev().zip(own).any(|(&whole, own)| whole != own as f64) => {
            "is one process's part of the field; merge the parts first"
        }
        _ => return require_sources(name, dataset),
    };
    Err(format!("{name} {problem}"))
}

/// A virtual dataset reads as zeros where one of its files is missing.
fn require_sources(name: &str, dataset: &Dataset) -> Result<()> {
    let own = dataset.filename();
    let folder = Path::new(&own).parent().unwrap_or(Path::new(""));
    let is_missing = |file: &String| {
        let beside = folder.join(Path::new(file).file_name().unwrap_or_default());
        let places = [folder.join(file), file.into(), beside];
        // A name with % is a pattern.
        file != "." && !file.contains('%') && !places.iter().any(|place| place.is_file())
    };
    match source_files(dataset).into_iter().find(is_missing) {
        Some(file) => Err(format!("{name} is a virtual dataset, and its part {file} is missing")),
        None => Ok(()),
    }
}

/// The safe binding also asks for the parts' extents, which HDF5 does not know of a missing one.
fn source_files(dataset: &Dataset) -> Vec<String> {
    let (Layout::Virtual, Ok(list)) = (dataset.layout(), dataset.dcpl()) else { return Vec::new() };
    let mut count = 0;
    // SAFETY: the list is alive, and the count is written to a `usize`.
    sync(|| unsafe { H5Pget_virtual_count(list.id(), &raw mut count) });
    let file = |part| {
        let mut name = [0_u8; 4096];
        let start = name.as_mut_ptr().cast();
        let room = name.len() - 1;
        // SAFETY: the list is alive, and HDF5 writes at most `room` bytes.
        sync(|| unsafe { H5Pget_virtual_filename(list.id(), part, start, room) });
        Some(CStr::from_bytes_until_nul(&name).ok()?.to_string_lossy().into_owned())
    };
    (0..count).filter_map(file).collect()
}

pub fn why_unreadable(name: &str, dataset: &Dataset, error: &Error) -> String {
    let Some(filter) = dataset.filters().into_iter().find(|filter| !filter.is_available()) else {
        return format!("cannot read {name}: {error}");
    };
    let known = PLUGINS.iter().find(|&&(id, _)| id == filter.id());
    let method = known.map_or(format!("filter {}", filter.id()), |&(_, name)| name.to_owned());
    format!(
        "{name} is compressed with {method}, for which this HDF5 has no plugin; save it with gzip, \
         or set HDF5_PLUGIN_PATH"
    )
}
