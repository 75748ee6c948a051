//! Loading, starting and ending PETSc.

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};
use std::marker::PhantomData;
use std::path::Path;
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicBool, Ordering};

use libloading::os::unix::{Library as SharedObject, RTLD_GLOBAL, RTLD_LAZY};
use mpi::ffi::MPI_Comm;
use mpi::topology::{CommunicatorRelation, SimpleCommunicator};
use mpi::traits::*;

use crate::error::{Error, c_string};
use crate::library::{LIBRARY, RANKS, check, keep_message, library, on_all_ranks};
use crate::sys::Library;

/// PETSc starts once in a process, and belongs to the thread that started it.
static STARTED: AtomicBool = AtomicBool::new(false);

thread_local! {
    static ARGUMENTS: RefCell<Vec<CString>> = const { RefCell::new(Vec::new()) };
}

/// Gives PETSc its command line, and ends it when dropped, which must be before MPI ends.
pub struct Session(PhantomData<*const ()>);

impl Session {
    pub fn new(arguments: &[String]) -> Result<Self, Error> {
        ARGUMENTS.set(arguments.iter().map(|word| c_string(word)).collect::<Result<_, _>>()?);
        Ok(Self(PhantomData))
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let Ok(library) = library() else { return };
        LIBRARY.set(Some(Err(Error::new("it has already ended"))));
        // SAFETY: PETSc runs, and nothing can call it after this. No caller is left to take an
        // error, so PETSc's own handler prints it; `check` keeps it from hanging the other ranks.
        unsafe {
            library.PetscPushErrorHandler(Some(library.PetscTraceBackErrorHandler), null_mut());
            let _ = check(library, library.PetscFinalize());
        }
    }
}

/// PETSc's own communicator for these ranks, which outlives all objects. The first call starts it.
pub(crate) fn join(communicator: &SimpleCommunicator) -> Result<MPI_Comm, Error> {
    if LIBRARY.with_borrow(Option::is_none) {
        LIBRARY.set(Some(start(communicator)));
    }
    library()?;
    let same = |ranks: &&SimpleCommunicator| {
        ranks.compare(communicator) == CommunicatorRelation::Congruent
    };
    RANKS.get().filter(same).map(AsRaw::as_raw).ok_or_else(|| Error::new("it runs on other ranks"))
}

fn start(communicator: &SimpleCommunicator) -> Result<&'static Library, Error> {
    if STARTED.swap(true, Ordering::SeqCst) {
        return Err(Error::new("it was started on another thread"));
    }
    // PETSc keeps its communicator and its arguments to the end, so they are leaked.
    let world = &*Box::leak(Box::new(communicator.duplicate()));
    RANKS.set(Some(world));
    let library = &*Box::leak(Box::new(load().map_err(on_all_ranks)?));
    // Signals belong to the program, which stops cleanly on them.
    let words = [c"imhd-mpi".into(), c"-no_signal_handler".into()].into_iter();
    let words = words.chain(ARGUMENTS.take()).map(CString::into_raw).chain([null_mut()]);
    let words: &mut [*mut c_char] = words.collect::<Vec<_>>().leak();
    let mut count = words.len() as c_int - 1;
    let mut words = words.as_mut_ptr();
    // SAFETY: MPI runs, since there is a communicator, and all that PETSc keeps lives for ever.
    unsafe {
        *library.PETSC_COMM_WORLD() = world.as_raw();
        check(library, library.PetscPushErrorHandler(Some(keep_message), null_mut()))?;
        check(library, library.PetscInitialize(&mut count, &mut words, null(), null()))?;
    }
    Ok(library)
}

/// Looks where the build found PETSc, and then where the system looks for libraries.
fn load() -> Result<Library, Error> {
    let path = Path::new(env!("IMHD_PETSC_LIBRARY"));
    let path = if path.exists() { path.as_os_str() } else { path.file_name().unwrap_or_default() };
    // SAFETY: the name holds the release from whose headers the declarations were made.
    let loaded = unsafe {
        SharedObject::open(Some(path), RTLD_LAZY | RTLD_GLOBAL).and_then(|object| {
            use_one_thread(&object);
            Library::from_library(object)
        })
    };
    loaded.map_err(|error| Error::new(format!("its library cannot be loaded: {error}")))
}

/// SuperLU_DIST and the BLAS would start a thread for each core in every rank.
fn use_one_thread(petsc: &SharedObject) {
    let setters: [(&[u8], &[&str]); 2] = [
        (b"omp_set_num_threads", &["OMP_NUM_THREADS"]),
        (b"openblas_set_num_threads", &["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"]),
    ];
    for (name, variables) in setters {
        if variables.iter().all(|variable| std::env::var_os(variable).is_none()) {
            // SAFETY: both functions take an int and return nothing.
            let _ = unsafe { petsc.get::<unsafe extern "C" fn(c_int)>(name).map(|set| set(1)) };
        }
    }
}
