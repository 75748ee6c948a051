//! `modes.h5`: a group for each row of the table, named by its number from 0.

use std::path::Path;

use hdf5_metno::types::VarLenUnicode;
use hdf5_metno::{File, H5Type, Location, Result};

use super::Study;

/// The layout that h5py reads as a complex number.
#[derive(Clone, Copy, H5Type)]
#[repr(C)]
struct Complex {
    r: f64,
    i: f64,
}

pub fn write(study: &Study, path: &Path) -> Result<()> {
    let file = File::create(path)?;
    if let Some(law) = study.power_law() {
        attribute(&file, "power", law.power)?;
    }
    for (row, (dispersion, mode)) in study.rows().enumerate() {
        let group = file.create_group(&row.to_string())?;
        attribute(&group, "k", mode.k)?;
        attribute(&group, "growth_rate", mode.growth_rate)?;
        attribute(&group, "frequency", mode.frequency)?;
        attribute(&group, "error", mode.error)?;
        let case: VarLenUnicode = dispersion.case.parse().map_err(|why| format!("{why}"))?;
        attribute(&group, "case", case)?;
        group.new_dataset_builder().with_data(&dispersion.x).create("x")?;
        for (name, values) in
            [("phi", &mode.phi), ("A", &mode.a), ("omega", &mode.omega), ("J", &mode.current)]
        {
            // The first row stands for both walls.
            let values = values.iter().cycle().take(dispersion.x.len());
            let values: Vec<_> = values.map(|it| Complex { r: it.re, i: it.im }).collect();
            group.new_dataset_builder().with_data(&values).create(name)?;
        }
    }
    file.flush()?;
    file.close()
}

fn attribute<T: H5Type>(location: &Location, name: &str, value: T) -> Result<()> {
    location.new_attr::<T>().create(name)?.write_scalar(&value)
}
