//! Distributed sparse matrices.

use std::mem::ManuallyDrop;

use mpi::collective::SystemOperation;
use mpi::ffi::MPI_Comm;
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;

use crate::error::{Error, index};
use crate::handle::Handle;
use crate::library::call;
use crate::session::join;
use crate::sys::{_p_Mat, INSERT_VALUES, PetscInt};
use crate::vector::Vector;

/// One rank's entries of a matrix, by global row and column. Those in one place add up.
pub struct Entries {
    /// The rows and columns, while they are being recorded.
    places: Option<[Vec<PetscInt>; 2]>,
    values: Vec<f64>,
    size: usize,
}

impl Entries {
    #[inline]
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        if let Some([rows, columns]) = &mut self.places {
            assert!(row < self.size && column < self.size);
            rows.push(row as PetscInt);
            columns.push(column as PetscInt);
        }
        self.values.push(value);
    }
}

/// A square matrix, of which each rank holds consecutive rows.
pub struct Matrix {
    pub(crate) handle: Handle<_p_Mat>,
    communicator: MPI_Comm,
    own_rows: usize,
    size: usize,
    /// The number of this rank's entries, once their places are allocated.
    count: Option<usize>,
}

impl Matrix {
    /// `block` unknowns in a row belong to one point of the grid.
    pub fn new(
        communicator: &SimpleCommunicator,
        own_rows: usize,
        block: usize,
    ) -> Result<Self, Error> {
        let raw = join(communicator)?;
        let mut handle = Handle::null();
        let mut size = 0;
        communicator.all_reduce_into(&own_rows, &mut size, SystemOperation::sum());
        // PETSc 3.18 frees SuperLU_DIST's process grid twice if two factored matrices share a
        // communicator. This one is never freed, as a solver may hold on to the matrix.
        let private = ManuallyDrop::new(communicator.duplicate());
        let all = index(size)?;
        let own = index(own_rows)?;
        // SAFETY: the matrix is made before it is used.
        unsafe {
            call!(MatCreate(private.as_raw(), &mut handle.0));
            call!(MatSetSizes(handle.0, own, own, all, all));
            call!(MatSetBlockSize(handle.0, index(block)?));
            call!(MatSetType(handle.0, c"aij".as_ptr()));
        }
        Ok(Self { handle, communicator: raw, own_rows, size, count: None })
    }

    /// Sets all values. The first call allocates exactly the places that `fill` names, and later
    /// ones must name the same places in the same order.
    pub fn assemble(&mut self, fill: impl FnOnce(&mut Entries)) -> Result<(), Error> {
        let mut entries = Entries {
            places: self.count.is_none().then(Default::default),
            values: Vec::with_capacity(self.count.unwrap_or(0)),
            size: self.size,
        };
        fill(&mut entries);
        let matrix = self.handle.0;
        let count = entries.values.len();
        if let Some([mut rows, mut columns]) = entries.places {
            let rows = rows.as_mut_ptr();
            let columns = columns.as_mut_ptr();
            // SAFETY: each list has `count` indices within the matrix, and PETSc may overwrite it.
            unsafe { call!(MatSetPreallocationCOO(matrix, count as _, rows, columns)) };
        }
        assert_eq!(*self.count.get_or_insert(count), count, "a matrix keeps its places");
        // SAFETY: there is a value for each place.
        unsafe { call!(MatSetValuesCOO(matrix, entries.values.as_ptr(), INSERT_VALUES)) };
        Ok(())
    }

    pub fn multiply(&self, mut vector: Vec<f64>) -> Result<Vec<f64>, Error> {
        let raw = self.communicator;
        let mut product = vec![0.0; self.own_rows];
        let x = Vector::new(raw, &mut vector)?;
        let y = Vector::new(raw, &mut product)?;
        // SAFETY: all three live, and PETSc checks their sizes.
        unsafe { call!(MatMult(self.handle.0, x.handle.0, y.handle.0)) };
        drop(y);
        Ok(product)
    }
}
