//! Snapshots: the fields at one time, as users read them.

use imhd_domain::{Domain, Field, Tile};
use imhd_format::{Quantity, SNAPSHOTS, SnapshotField};

use crate::error::Result;
use crate::folder::Folder;
use crate::shared_file::{SharedFile, set_array, set_scalar, set_text};
use crate::transpose::transpose;
use crate::{raw, scales};

pub struct Snapshot<'a> {
    pub number: u64,
    pub time: f64,
    pub step: u64,
    /// The resolved case, as JSON.
    pub case: &'a str,
    /// The ends of the box along x and y.
    pub ranges: [[f64; 2]; 2],
    pub mean_v: [f64; 2],
    pub mean_b: [f64; 2],
    pub fields: &'a [SnapshotField],
}

impl Snapshot<'_> {
    /// `make` is asked for one field at a time, so that only one is in memory.
    pub fn write(
        &self,
        domain: &Domain,
        folder: &Folder,
        mut make: impl FnMut(Quantity) -> Field,
    ) -> Result<()> {
        let grid = &domain.grid;
        let path = folder.file(&SNAPSHOTS.name(self.number));
        let shared = SharedFile::create(domain, &path, self.fields.len(), self.case.len())?;
        for &SnapshotField { name, quantity, .. } in self.fields {
            raw::release_free_memory();
            let field = make(quantity);
            let values = transpose(&field.own_rows().map(|i| field.row(i)).collect::<Vec<_>>());
            drop(field);
            let slab = Tile { rows: 0..grid.ny, columns: domain.rows(), values };
            shared.write(name, [grid.ny, grid.nx], slab)?;
        }
        shared.with(|file| {
            scales::attach(file, domain, self.time, self.fields)?;
            set_scalar(file, "time", &self.time)?;
            set_scalar(file, "step", &(self.step as i64))?;
            set_text(file, "case", self.case)?;
            let [x_range, y_range] = &self.ranges;
            set_array(file, "x_range", x_range)?;
            set_array(file, "y_range", y_range)?;
            set_text(file, "x_boundary", if grid.walls { "walls" } else { "periodic" })?;
            set_array(file, "mean_V", &self.mean_v)?;
            set_array(file, "mean_B", &self.mean_b)
        })?;
        shared.publish(|_| Ok(()))
    }
}
