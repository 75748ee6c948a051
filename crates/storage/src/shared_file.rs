//! One HDF5 file that all ranks write together.

use std::mem::ManuallyDrop;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use hdf5_metno::dataset::FillTime;
use hdf5_metno::types::VarLenUnicode;
use hdf5_metno::{File, H5Type, Location};
use imhd_domain::{Communicator, Domain, Tile};
use imhd_format::{FORMAT_VERSION, PlainPath};
use mpi::raw::AsRaw;
use ndarray::ArrayView2;

use crate::blocks::{Blocks, FEWEST_VALUES};
use crate::disk::{Partial, hidden_name};
use crate::error::{Context, Result};
use crate::mpi_io;
use crate::watchdog::agree_or_give_up;

/// More bytes than HDF5's own records take.
const FILE_OVERHEAD: usize = 32 << 10;
const DATASET_OVERHEAD: usize = 2 << 10;

/// HDF5 and MPI-IO can hang when a write fails on some ranks only. So the space is reserved first,
/// a watchdog follows any failure, and the file is then never closed.
pub(crate) struct SharedFile<'a> {
    comm: &'a Communicator,
    path: &'a Path,
    hidden: PathBuf,
    /// MPI-IO goes on using the name by which it opened the file.
    _plain: PlainPath,
    file: ManuallyDrop<File>,
    /// On the root.
    partial: Option<Partial>,
}

impl<'a> SharedFile<'a> {
    /// Has room for this many fields, the coordinates, and `text_bytes` in attributes.
    pub fn create(
        domain: &'a Domain,
        path: &'a Path,
        fields: usize,
        text_bytes: usize,
    ) -> Result<Self> {
        let comm = &*domain.comm;
        let grid = &domain.grid;
        // Creating the file already writes to it, and frees whatever was reserved.
        let try_out = || {
            let (partial, _) = Partial::create(path)?;
            partial.reserve(FILE_OVERHEAD as u64).map(|()| partial)
        };
        let partial =
            comm.agree(comm.is_root().then(try_out).transpose().or_cannot("write", path))?;
        let hidden = hidden_name(path, comm.on_root(std::process::id));
        // The other ranks may be on nodes that do not have the folder.
        let found = hidden.with_file_name(".").metadata().and_then(|_| PlainPath::to(&hidden));
        let plain = comm.agree(found.or_cannot("write", path))?;
        let mut builder = File::with_options();
        // One rank is faster without MPI-IO, and may have been started without its session folder.
        if comm.size() > 1 {
            builder.fapl().mpio(comm.raw().as_raw(), None);
        }
        let file = builder.create(&plain);
        let file = agree_or_give_up(comm, file.map(ManuallyDrop::new).or_cannot("write", path))?;

        let values = fields * grid.cells() + 2 * (grid.nx + grid.ny);
        let bytes = 8 * values + text_bytes + FILE_OVERHEAD + fields * DATASET_OVERHEAD;
        let reserved = partial.as_ref().map(|partial| partial.reserve(bytes as u64));
        comm.agree(reserved.transpose().or_cannot("write", path))?;
        let shared = Self { comm, path, hidden, _plain: plain, file, partial };
        if comm.size() > 1 {
            // SAFETY: these ranks opened it through MPI-IO.
            shared.with(|file| unsafe { mpi_io::watch(file) })?;
        }
        shared.with(|file| set_scalar(file, "format_version", &(FORMAT_VERSION as i64)))?;
        Ok(shared)
    }

    /// Makes the same change on all ranks.
    pub fn with<T>(&self, change: impl FnOnce(&File) -> hdf5_metno::Result<T>) -> Result<T> {
        agree_or_give_up(self.comm, change(&self.file).or_cannot("write", self.path))
    }

    /// Makes a dataset of the tiles that the ranks bring.
    ///
    /// Each rank that writes first gathers one contiguous block, and then writes it by itself. In a
    /// collective write, Open MPI would make every rank list and sort the pieces of all ranks.
    pub fn write(&self, name: &str, shape: [usize; 2], tile: Tile) -> Result<()> {
        let [rows, columns] = shape;
        let blocks = Blocks::new(rows, rows * columns / FEWEST_VALUES, self.comm.size());
        let values = self.comm.gather_rows(vec![tile], |rank| blocks.of(rank), columns);
        let own = blocks.of(self.comm.rank());
        self.with(|file| {
            let builder = file.new_dataset::<f64>().fill_time(FillTime::Never).shape(shape);
            let dataset = builder.create(name)?;
            if own.is_empty() {
                return Ok(());
            }
            let block = ArrayView2::from_shape([own.len(), columns], &values)?;
            dataset.write_slice(block, (own.clone(), ..))?;
            if self.comm.size() > 1 {
                // Open MPI does not report every write that fails, as on a quota.
                let stored = dataset.read_slice_2d::<f64, _>((own, ..))?;
                let bits = |value: &f64| value.to_bits();
                if stored.iter().map(bits).ne(values.iter().map(bits)) {
                    return Err(
                        format!("{name} did not arrive; is the disk or the quota full?").into()
                    );
                }
            }
            Ok(())
        })
    }

    /// Closes the file, lets `finish` work on it under its hidden name, and puts it in place.
    pub fn publish(self, finish: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
        // Flushing syncs what each rank wrote.
        self.with(File::flush)?;
        // The MPI driver tells no size, but trims the file by itself.
        let used = NonZero::new(self.file.size());
        agree_or_give_up(
            self.comm,
            ManuallyDrop::into_inner(self.file).close().or_cannot("write", self.path),
        )?;
        let trimmed = self.partial.as_ref().zip(used).map(|(file, used)| file.truncate(used.get()));
        self.comm.agree(trimmed.transpose().or_cannot("write", self.path))?;
        finish(&self.hidden)?;
        let published = self.partial.map(Partial::publish).transpose();
        self.comm.agree(published.map(drop).or_cannot("write", self.path))
    }
}

pub(crate) fn set_scalar<T: H5Type>(
    on: &Location,
    name: &str,
    value: &T,
) -> hdf5_metno::Result<()> {
    on.new_attr::<T>().create(name)?.write_scalar(value)
}

pub(crate) fn set_array<T: H5Type>(on: &Location, name: &str, all: &[T]) -> hdf5_metno::Result<()> {
    on.new_attr::<T>().shape(all.len()).create(name)?.write_raw(all)
}

pub(crate) fn set_text(on: &Location, name: &str, text: &str) -> hdf5_metno::Result<()> {
    set_scalar(on, name, &text.parse::<VarLenUnicode>().map_err(|error| error.to_string())?)
}
