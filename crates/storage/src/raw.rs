//! The calls that have no safe binding.

use std::ffi::{CStr, CString};
use std::ops::Range;

use hdf5_metno::globals::{H5P_DATASET_XFER, H5T_C_S1};
use hdf5_metno::sync::sync;
use hdf5_metno::{Attribute, Dataset, Dataspace, Datatype, PropertyList, Result, from_id, h5check};
use hdf5_metno_sys::h5a::{H5Acreate2, H5Awrite};
use hdf5_metno_sys::h5d::{H5Dread, H5Dwrite};
use hdf5_metno_sys::h5i::hid_t;
use hdf5_metno_sys::h5p::{H5FD_mpio_xfer_t, H5P_DEFAULT, H5Pcreate, H5Pset_dxpl_mpio};
use hdf5_metno_sys::h5t::{H5Tcopy, H5Tset_size};

/// One rank's block of a matrix of doubles.
pub(crate) struct Block {
    dataset: Dataset,
    kind: Datatype,
    in_memory: Dataspace,
    in_file: Dataspace,
    transfer: PropertyList,
}

impl Block {
    /// If `is_collective`, all ranks read and write their blocks in one call.
    pub fn new(
        dataset: Dataset,
        [rows, columns]: [Range<usize>; 2],
        is_collective: bool,
    ) -> Result<Self> {
        // SAFETY: the new list gets an owner, and is alive while it is changed.
        let transfer = sync(|| unsafe {
            let transfer: PropertyList = from_id(h5check(H5Pcreate(*H5P_DATASET_XFER))?)?;
            if is_collective {
                h5check(H5Pset_dxpl_mpio(transfer.id(), H5FD_mpio_xfer_t::H5FD_MPIO_COLLECTIVE))?;
            }
            Result::<_>::Ok(transfer)
        })?;
        Ok(Self {
            kind: Datatype::from_type::<f64>()?,
            in_memory: Dataspace::try_new([rows.len(), columns.len()])?,
            in_file: dataset.space()?.select((rows, columns))?,
            dataset,
            transfer,
        })
    }

    pub fn write(&self, values: &[f64]) -> Result<()> {
        assert_eq!(values.len(), self.in_memory.size());
        let ([dataset, kind, from, to, transfer], source) = (self.ids(), values.as_ptr().cast());
        // SAFETY: every id is alive, and `values` holds the doubles that `in_memory` describes.
        sync(|| h5check(unsafe { H5Dwrite(dataset, kind, from, to, transfer, source) })).map(drop)
    }

    pub fn read(&self) -> Result<Vec<f64>> {
        let mut values = vec![0.0; self.in_memory.size()];
        let ([dataset, kind, to, from, transfer], target) =
            (self.ids(), values.as_mut_ptr().cast());
        // SAFETY: every id is alive, and `values` holds the doubles that `in_memory` describes.
        sync(|| h5check(unsafe { H5Dread(dataset, kind, to, from, transfer, target) }))?;
        Ok(values)
    }

    fn ids(&self) -> [hid_t; 5] {
        [
            self.dataset.id(),
            self.kind.id(),
            self.in_memory.id(),
            self.in_file.id(),
            self.transfer.id(),
        ]
    }
}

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
