//! Checkpoints: fields as they lie in memory, a record of the rest, and a seal over it all.

use std::path::PathBuf;

use imhd_domain::{Domain, Field, Tile};
use imhd_format::{CHECKPOINTS, Hdf5File};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{Context, Result, StorageError};
use crate::folder::Folder;
use crate::shared_file::{SharedFile, set_text};
use crate::{disk, seal};

const KEPT: usize = 2;

/// A checkpoint that is known to be whole.
pub struct Checkpoint {
    path: PathBuf,
    file: Hdf5File,
}

impl Checkpoint {
    /// The oldest checkpoint is removed once the new one is in place.
    pub fn write(
        domain: &Domain,
        folder: &Folder,
        step: u64,
        record: &impl Serialize,
        fields: &[(String, &Field)],
    ) -> Result<()> {
        let comm = &domain.comm;
        let grid = &domain.grid;
        let path = folder.file(&CHECKPOINTS.name(step));
        // Clocks differ between ranks, and HDF5 needs the same attributes from all.
        let record = comm.on_root(|| serde_json::to_string(record).or_cannot("write", &path))?;
        let shared = SharedFile::create(domain, &path, fields.len(), record.len())?;
        for (name, field) in fields {
            let values = field.own_rows().map(|i| field.row(i)).collect::<Vec<_>>().concat();
            let slab = Tile { rows: domain.rows(), columns: 0..grid.ny, values };
            shared.write(name, [grid.nx, grid.ny], slab)?;
        }
        shared.with(|file| set_text(file, "record", &record))?;
        shared.publish(|hidden| seal::seal(comm, hidden))?;
        comm.on_root(|| {
            let mut old = folder.numbers(&CHECKPOINTS)?.into_iter().rev().skip(KEPT);
            old.try_for_each(|step| disk::remove(&folder.file(&CHECKPOINTS.name(step))))
        })
    }

    pub fn open(domain: &Domain, folder: &Folder, step: u64) -> Result<Self> {
        let path = folder.file(&CHECKPOINTS.name(step));
        seal::verify(&domain.comm, &path)?;
        let file = domain.comm.agree(Hdf5File::open(&path).map_err(StorageError::refused))?;
        Ok(Self { path, file })
    }

    pub fn record<R: DeserializeOwned>(&self, domain: &Domain) -> Result<R> {
        let record = serde_json::from_str(&self.file.text("record").unwrap_or_default());
        domain.comm.agree(record.or_cannot("read", &self.path))
    }

    /// Fills a field's own rows.
    pub fn read(&self, domain: &Domain, name: &str, field: &mut Field) -> Result<()> {
        let values = self.file.rows(name, domain.rows());
        let values = values.map_err(|error| StorageError::Failed(error.to_string()));
        field.assign(&domain.comm.agree(values)?);
        Ok(())
    }
}
