//! One field of a file, at its last time.

use std::ops::Range;

use hdf5_metno::{Dataset, Group, Hyperslab, SliceOrIndex};

use super::layout::{Coordinate, Layout};
use super::packing::Packing;
use super::{Result, attributes, obstacles};
use crate::transpose::transpose;

pub struct Variable {
    pub name: String,
    dataset: Dataset,
    layout: Layout,
    packing: Packing,
}

impl Variable {
    pub(super) fn new(
        name: &str,
        dataset: Dataset,
        places: &[&Group],
        staggered: [bool; 2],
    ) -> Result<Self> {
        obstacles::require_values(name, &dataset)?;
        let layout = Layout::of(name, &dataset, places, staggered)?;
        let packing = Packing::of(name, &dataset)?;
        let variable = Self { name: name.to_owned(), dataset, layout, packing };
        // Whatever keeps the whole from being read shows here, without MPI.
        variable.read([0..1, 0..1]).map(|_| variable)
    }

    /// Along x and y.
    pub fn coordinates(&self) -> &[Coordinate; 2] {
        &self.layout.coordinates
    }

    /// Whether the file tells x from y. If not, the last two dimensions are taken as (y, x).
    pub fn tells_its_axes(&self) -> bool {
        self.layout.is_told
    }

    /// How many times it holds.
    pub fn entries(&self) -> usize {
        self.layout.entries
    }

    pub(super) fn time_scale(&self) -> Option<&Dataset> {
        self.layout.time_scale.as_ref()
    }

    pub fn shape(&self) -> Vec<usize> {
        self.dataset.shape()
    }

    pub fn text(&self, attribute: &str) -> Option<String> {
        attributes::text(&self.dataset, attribute)
    }

    /// The step between the values that it can store, near one of this size.
    pub fn step(&self, size: f64) -> f64 {
        self.packing.step(size)
    }

    /// The values with these indices along ascending x and y, in the order of a `Field`.
    pub fn read(&self, part: [Range<usize>; 2]) -> Result<Vec<f64>> {
        if part.iter().any(Range::is_empty) {
            return Ok(Vec::new());
        }
        let ([x, y], [nx, ny]) = (self.coordinates(), part.each_ref().map(Range::len));
        let last: Vec<usize> = self.shape().iter().map(|length| length - 1).collect();
        let mut selection: Vec<SliceOrIndex> = last.iter().map(|&index| index.into()).collect();
        for (axis, part) in [x, y].into_iter().zip(&part) {
            let mirrored = axis.length - part.end..axis.length - part.start;
            selection[axis.dimension] =
                if axis.is_descending { mirrored } else { part.clone() }.into();
        }
        let block = self.dataset.read_slice_2d::<f64, _>(Hyperslab::from(selection));
        let unreadable = |error| obstacles::why_unreadable(&self.name, &self.dataset, &error);
        let mut values = block.map_err(unreadable)?.into_raw_vec_and_offset().0;

        if x.dimension > y.dimension {
            values = transpose(&values.chunks_exact(nx).collect::<Vec<_>>());
        }
        if x.is_descending {
            values.reverse();
        }
        if x.is_descending != y.is_descending {
            values.chunks_exact_mut(ny).for_each(<[f64]>::reverse);
        }
        for (at, value) in values.iter_mut().enumerate() {
            *value = self.packing.unpack(*value).map_err(|what| {
                let mut index = last.clone();
                for (axis, i) in [(x, part[0].start + at / ny), (y, part[1].start + at % ny)] {
                    index[axis.dimension] =
                        if axis.is_descending { axis.length - 1 - i } else { i };
                }
                format!("{}{index:?} is {what}", self.name)
            })?;
        }
        Ok(values)
    }
}
