//! The calls that have no safe binding.

use std::ffi::{CStr, CString};

use hdf5_metno::globals::H5T_C_S1;
use hdf5_metno::sync::sync;
use hdf5_metno::{Attribute, Dataset, Dataspace, Datatype, Result, from_id, h5check};
use hdf5_metno_sys::h5a::{H5Acreate2, H5Awrite};
use hdf5_metno_sys::h5p::H5P_DEFAULT;
use hdf5_metno_sys::h5t::{H5Tcopy, H5Tset_size};

/// A string attribute that is terminated, not padded: the only kind that marks a dimension scale.
pub(crate) fn set_c_string(on: &Dataset, name: &CStr, text: &str) -> Result<()> {
    let text = CString::new(text).map_err(|error| error.to_string())?;
    let scalar = Dataspace::try_new(())?;
    // SAFETY: every id is alive, the new ones get owners, and `kind` has the length of `text`.
    sync(|| unsafe {
        let kind: Datatype = from_id(h5check(H5Tcopy(*H5T_C_S1))?)?;
        h5check(H5Tset_size(kind.id(), text.as_bytes_with_nul().len()))?;
        let id =
            H5Acreate2(on.id(), name.as_ptr(), kind.id(), scalar.id(), H5P_DEFAULT, H5P_DEFAULT);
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
