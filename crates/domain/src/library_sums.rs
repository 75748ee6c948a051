//! Makes PETSc's dot products and norms as independent of the ranks' placement as our own sums.
//!
//! PETSc has no public way to replace them, but MPI lets a program define any of its functions, as
//! profilers do. So these bin a sum of doubles, and pass every other reduction on. A profiler in a
//! shared library comes next in line, and sees one call for each that was made. One that is linked
//! statically replaces these definitions, which are weak.

use std::arch::global_asm;
use std::ffi::{CString, c_int, c_void};
use std::sync::LazyLock;

use mpi::ffi::{MPI_Comm, MPI_Datatype, MPI_Op, RSMPI_COMM_SELF, RSMPI_DOUBLE, RSMPI_SUM};

use crate::binned::BinnedSum;

type Allreduce<Count> = unsafe extern "C" fn(
    *const c_void,
    *mut c_void,
    Count,
    MPI_Datatype,
    MPI_Op,
    MPI_Comm,
) -> c_int;

macro_rules! define_allreduce {
    ($name:ident, $symbol:literal, $count:ty) => {
        // Stable Rust has no attribute for a weak symbol.
        global_asm!(concat!(".weak ", $symbol), concat!(".set ", $symbol, ", {}"), sym $name);

        unsafe extern "C" fn $name(
            from: *const c_void,
            to: *mut c_void,
            count: $count,
            datatype: MPI_Datatype,
            operation: MPI_Op,
            ranks: MPI_Comm,
        ) -> c_int {
            static NEXT: LazyLock<Allreduce<$count>> = LazyLock::new(|| next_definition($symbol));
            static UNPROFILED: LazyLock<Allreduce<$count>> =
                LazyLock::new(|| next_definition(concat!("P", $symbol)));
            // SAFETY: the caller follows MPI's rules, so `to` holds `count` values of the datatype.
            unsafe {
                if datatype != RSMPI_DOUBLE || operation != RSMPI_SUM || count <= 0 {
                    return NEXT(from, to, count, datatype, operation, ranks);
                }
                // A copy that knows MPI_IN_PLACE, which the binding does not.
                UNPROFILED(from, to, count, datatype, operation, RSMPI_COMM_SELF);
                let values = std::slice::from_raw_parts_mut(to.cast(), count as usize);
                BinnedSum::new().over(ranks, values)
            }
        }
    };
}

define_allreduce!(allreduce, "MPI_Allreduce", c_int);
// Newer PETSc calls this one where MPI has it, from version 4 of the standard on.
define_allreduce!(allreduce_large, "MPI_Allreduce_c", i64);

/// That of a profiler, if one is loaded, or else MPI's. `Count` must be the function's own.
fn next_definition<Count>(name: &str) -> Allreduce<Count> {
    let name = CString::new(name).expect("a symbol has no null byte");
    // SAFETY: the standard fixes the function's type, and null becomes `None`.
    let found: Option<Allreduce<Count>> =
        unsafe { std::mem::transmute(libc::dlsym(libc::RTLD_NEXT, name.as_ptr())) };
    found.expect("MPI is a shared library")
}
