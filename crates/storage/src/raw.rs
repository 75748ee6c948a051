//! The calls that have no safe binding.

use std::ffi::{CStr, CString};
use std::ops::Range;

use hdf5_metno::globals::{H5P_DATASET_XFER, H5T_C_S1};
use hdf5_metno::sync::sync;
use hdf5_metno::{Attribute, Dataset, Dataspace, Datatype, PropertyList, Result, from_id, h5check};
use hdf5_metno_sys::h5a::{H5Acreate2, H5Awrite};
use hdf5_metno_sys::h5d::H5Dwrite;
use hdf5_metno_sys::h5p::{H5FD_mpio_xfer_t, H5P_DEFAULT, H5Pcreate, H5Pset_dxpl_mpio};
use hdf5_metno_sys::h5t::{H5Tcopy, H5Tset_size};

/// Writes a block of a matrix, in one call with the other ranks if `is_collective`.
pub(crate) fn write_block(
    dataset: &Dataset,
    [rows, columns]: [Range<usize>; 2],
    values: &[f64],
    is_collective: bool,
) -> Result<()> {
    assert_eq!(values.len(), rows.len() * columns.len());
    let source = Dataspace::try_new([rows.len(), columns.len()])?;
    let target = dataset.space()?.select((rows, columns))?;
    let (kind, values) = (Datatype::from_type::<f64>()?, values.as_ptr().cast());
    // SAFETY: every id is alive, `transfer` owns the new one, and `values` holds the doubles that
    // `source` describes.
    sync(|| unsafe {
        let transfer: PropertyList = from_id(h5check(H5Pcreate(*H5P_DATASET_XFER))?)?;
        if is_collective {
            h5check(H5Pset_dxpl_mpio(transfer.id(), H5FD_mpio_xfer_t::H5FD_MPIO_COLLECTIVE))?;
        }
        let status =
            H5Dwrite(dataset.id(), kind.id(), source.id(), target.id(), transfer.id(), values);
        h5check(status).map(drop)
    })
}

/// A string attribute that is terminated, not padded: the only kind that marks a dimension scale.
pub(crate) fn set_c_string(on: &Dataset, name: &CStr, text: &str) -> Result<()> {
    let text = CString::new(text).map_err(|error| error.to_string())?;
    let scalar = Dataspace::try_new(())?;
    // SAFETY: every id is alive, the new ones get owners, and `kind` has the length of `text`.
    sync(|| unsafe {
        let kind: Datatype = from_id(h5check(H5Tcopy(*H5T_C_S1))?)?;
        h5check(H5Tset_size(kind.id(), text.as_bytes_with_nul().len()))?;
        let id = H5Acreate2(on.id(), name.as_ptr(), kind.id(), scalar.id(), H5P_DEFAULT, H5P_DEFAULT);
        let attribute: Attribute = from_id(h5check(id)?)?;
        h5check(H5Awrite(attribute.id(), kind.id(), text.as_ptr().cast())).map(drop)
    })
}

/// glibc keeps a freed field, yet cannot reuse it for the next one, which must be aligned. Without
/// this, the fields of a snapshot would add up in memory.
pub(crate) fn release_free_memory() {
    #[cfg(target_env = "gnu")]
    {
        unsafe extern "C" {
            safe fn malloc_trim(keep: usize) -> i32;
        }
        malloc_trim(0);
    }
}
