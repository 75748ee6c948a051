//! Hears of a failure from MPI-IO itself. HDF5 may never report it: a rank that cannot write its
//! share of a file's records skips a barrier, and then waits in the next collective.

use std::ffi::{c_int, c_void};
use std::ptr::null_mut;

use hdf5_metno::sync::sync;
use hdf5_metno::{File, Result, h5check};
use hdf5_metno_sys::h5f::H5Fget_vfd_handle;
use hdf5_metno_sys::h5p::H5P_DEFAULT;
use mpi::ffi::{self, MPI_File};

use crate::watchdog::start_countdown;

/// Starts the watchdog's countdown on any failure. `file` must be open through MPI-IO.
pub(crate) unsafe fn watch(file: &File) -> Result<()> {
    // SAFETY: that driver's handle is an `MPI_File`, which keeps its handler alive. The handler
    // leaves the variable arguments of its type unread.
    sync(|| unsafe {
        let mut handle = null_mut();
        let mut handler = std::mem::zeroed();
        h5check(H5Fget_vfd_handle(file.id(), H5P_DEFAULT, &mut handle))?;
        let function = std::mem::transmute::<
            *const c_void,
            unsafe extern "C" fn(*mut MPI_File, *mut c_int, ...),
        >(on_failure as *const c_void);
        ffi::MPI_File_create_errhandler(Some(function), &mut handler);
        ffi::MPI_File_set_errhandler(*handle.cast::<MPI_File>(), handler);
        ffi::MPI_Errhandler_free(&mut handler);
        Ok(())
    })
}

unsafe extern "C" fn on_failure(_: *mut MPI_File, code: *mut c_int) {
    let mut text = [0_u8; ffi::MPI_MAX_ERROR_STRING as usize];
    let mut length = 0;
    // SAFETY: MPI passes a code, and its text fits.
    unsafe { ffi::MPI_Error_string(*code, text.as_mut_ptr().cast(), &mut length) };
    let text = String::from_utf8_lossy(&text[..length as usize]);
    // MPICH lists its calls, and ends with the cause.
    let cause = text.lines().last().unwrap_or_default();
    start_countdown(format!("cannot write a snapshot or checkpoint: {cause}"));
}
