//! Attributes, in whichever of HDF5's types they were written.

use hdf5_metno::Location;
use hdf5_metno::types::{FixedAscii, FixedUnicode, VarLenAscii, VarLenUnicode};
use hdf5_metno::{Attribute, H5Type};

/// Strings of fixed length are cut here. netCDF stores a whole case in one.
const LONGEST_TEXT: usize = 1 << 16;

pub fn numbers(on: &Location, name: &str) -> Option<Vec<f64>> {
    on.attr(name).ok()?.read_raw().ok()
}

/// Some programs write every attribute as text.
pub fn parsed_numbers(on: &Location, name: &str) -> Option<super::Result<Vec<f64>>> {
    numbers(on, name).map(Ok).or_else(|| {
        let text = text(on, name)?;
        let words = text.split([' ', ',', '[', ']']).filter(|word| !word.is_empty());
        let numbers = words.map(str::parse).collect::<Result<_, _>>();
        Some(numbers.map_err(|_| format!("its attribute {name} is not a number, but {text:?}")))
    })
}

pub fn text(on: &Location, name: &str) -> Option<String> {
    texts(on, name).into_iter().next()
}

/// Empty if there is no such attribute.
pub fn texts(on: &Location, name: &str) -> Vec<String> {
    let Ok(attribute) = on.attr(name) else { return Vec::new() };
    // HDF5 converts neither between encodings, nor between fixed and variable lengths.
    read(&attribute, VarLenUnicode::as_bytes)
        .or_else(|| read(&attribute, VarLenAscii::as_bytes))
        .or_else(|| read(&attribute, FixedAscii::<LONGEST_TEXT>::as_bytes))
        .or_else(|| read(&attribute, FixedUnicode::<LONGEST_TEXT>::as_bytes))
        .unwrap_or_default()
}

fn read<T: H5Type>(attribute: &Attribute, bytes: fn(&T) -> &[u8]) -> Option<Vec<String>> {
    let texts = attribute.read_raw::<T>().ok()?;
    Some(texts.iter().map(|text| String::from_utf8_lossy(bytes(text)).into_owned()).collect())
}
