//! Calling the running PETSc, and turning its error codes into results with its message.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::{null, null_mut};
use std::time::{Duration, Instant};

use mpi::ffi::MPI_Comm;
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;

use crate::error::Error;
use crate::sys::{Library, PETSC_ERROR_INITIAL, PetscErrorCode, PetscErrorType};

/// How long a rank that has failed waits for the others to fail too.
const PATIENCE: Duration = Duration::from_secs(10);

thread_local! {
    /// `None` before the start, and an error after a failed one or after the end.
    pub(crate) static LIBRARY: RefCell<Option<Result<&'static Library, Error>>> =
        const { RefCell::new(None) };
    /// PETSc's world. Its objects communicate on a duplicate, which leaves this one to errors.
    pub(crate) static RANKS: Cell<Option<&'static SimpleCommunicator>> = const { Cell::new(None) };
    static MESSAGE: RefCell<String> = const { RefCell::new(String::new()) };
}

/// PETSc's functions, for as long as it runs.
pub(crate) fn library() -> Result<&'static Library, Error> {
    LIBRARY.with_borrow(Clone::clone).unwrap_or_else(|| Err(Error::new("it has not started")))
}

/// Calls a function of PETSc, and returns from the caller if it fails.
macro_rules! call {
    ($function:ident($($argument:expr),* $(,)?)) => {{
        let library = $crate::library::library()?;
        $crate::library::check(library, library.$function($($argument),*))?
    }};
}
pub(crate) use call;

pub(crate) fn check(library: &Library, code: PetscErrorCode) -> Result<(), Error> {
    if code == 0 {
        return Ok(());
    }
    let mut message = MESSAGE.take();
    if message.is_empty() {
        let mut general = null();
        // SAFETY: PETSc points `general` to a static text, or leaves it null.
        message = unsafe {
            library.PetscErrorMessage(code, &mut general, null_mut());
            text(general)
        };
        message += &format!(" (error {code})");
    }
    Err(on_all_ranks(Error::new(message)))
}

/// Ranks that did not fail wait inside PETSc for ever, and only a panic can end the job.
pub(crate) fn on_all_ranks(error: Error) -> Error {
    let start = Instant::now();
    let mut barrier = RANKS.get().map(|all| all.immediate_barrier());
    while let Some(Err(waiting)) = barrier.map(|request| request.test()) {
        if start.elapsed() > PATIENCE {
            std::mem::forget(waiting);
            panic!("PETSc failed on some ranks only: {error}");
        }
        std::thread::sleep(Duration::from_millis(1));
        barrier = Some(waiting);
    }
    error
}

/// PETSc's error handler. It prints nothing, and keeps what the innermost function had to say.
pub(crate) unsafe extern "C" fn keep_message(
    _: MPI_Comm,
    _line: c_int,
    _function: *const c_char,
    _file: *const c_char,
    code: PetscErrorCode,
    kind: PetscErrorType,
    message: *const c_char,
    _: *mut c_void,
) -> PetscErrorCode {
    if kind == PETSC_ERROR_INITIAL {
        // SAFETY: PETSc passes a C string or null.
        MESSAGE.set(unsafe { text(message) });
    }
    code
}

/// A C string on one line, or nothing for null.
unsafe fn text(pointer: *const c_char) -> String {
    // SAFETY: the caller passes a C string or null.
    let text = if pointer.is_null() { c"" } else { unsafe { CStr::from_ptr(pointer) } };
    text.to_string_lossy().split_whitespace().collect::<Vec<_>>().join(" ")
}
