//! Coordinates that lie beside the fields, as MATLAB and Julia leave them: a vector or a mesh.

use hdf5_metno::{Dataset, Group, Hyperslab, SliceOrIndex};

use super::Result;
use super::vectors::{MOST_POINTS, is_bare, unpacked, values};

pub struct Loose {
    pub dataset: Dataset,
    pub points: Vec<f64>,
    /// For a mesh: whether it varies along its last dimension.
    varies_last: Option<bool>,
}

impl Loose {
    pub fn find(places: &[&Group], letter: &str, is_staggered: bool) -> Result<Option<Self>> {
        let names = [format!("{letter}_half"), letter.to_uppercase(), letter.to_owned()];
        let names = names.iter().skip(usize::from(!is_staggered));
        let mut found = names.flat_map(|name| places.iter().flat_map(|group| group.dataset(name)));
        found.next().filter(|it| !is_bare(it)).map_or(Ok(None), |it| Self::of(it, letter))
    }

    pub fn of(dataset: Dataset, letter: &str) -> Result<Option<Self>> {
        let &[rows @ 2..=MOST_POINTS, columns @ 2..=MOST_POINTS] = &dataset.shape()[..] else {
            return Ok(values(&dataset)?.map(|points| Self { dataset, points, varies_last: None }));
        };
        let edge = |part: [SliceOrIndex; 2]| {
            let read = dataset.read_slice_1d::<f64, _>(Hyperslab::from(part.to_vec()));
            unpacked(&dataset, read.map(|edge| edge.to_vec()))
        };
        let row = |at: usize| edge([at.into(), (..).into()]);
        let column = |at: usize| edge([(..).into(), at.into()]);
        let (points, varies_last) = match (row(0)?, column(0)?) {
            (first, _) if first == row(rows - 1)? => (first, Some(true)),
            (_, first) if first == column(columns - 1)? => (first, Some(false)),
            _ => {
                return Err(format!(
                    "the mesh {letter} is curved or skewed; it must be rectilinear"
                ));
            }
        };
        Ok(Some(Self { dataset, points, varies_last }))
    }

    pub fn fits(&self, length: usize, is_last: bool) -> bool {
        self.points.len() == length && self.varies_last.is_none_or(|varies| varies == is_last)
    }
}
