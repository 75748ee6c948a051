//! One field of a file, at one time.

use std::ops::Range;

use hdf5_metno::{Dataset, Hyperslab, SliceOrIndex};
use imhd_domain::{Communicator, Partition, Tile};

use super::coordinates::{self, Coordinate, Search};
use super::dimensions::{self, Dimension};
use super::layout::Layout;
use super::packing::Packing;
use super::places::Places;
use super::units::Units;
use super::{Result, attributes, obstacles};
use crate::blocks::{Blocks, FEWEST_VALUES};
use crate::transpose::transpose;

pub struct Variable {
    pub name: String,
    dataset: Dataset,
    dimensions: Vec<Dimension>,
    coordinates: [Coordinate; 2],
    tells_its_axes: bool,
    time_dimension: Option<usize>,
    declared_times: Option<Dataset>,
    record: usize,
    packing: Packing,
}

impl Variable {
    pub(super) fn new(
        name: &str,
        dataset: Dataset,
        places: &Places,
        searches: &[Search; 2],
        staggered: [bool; 2],
    ) -> Result<Self> {
        obstacles::require_values(name, &dataset)?;
        let dimensions = dimensions::dimensions(&dataset, places);
        let layout = Layout::of(name, &dataset, &dimensions, places)?;
        let field = coordinates::Field { name, dataset: &dataset, dimensions: &dimensions, places };
        let (coordinates, tells_its_axes) =
            coordinates::locate(&field, &layout, searches, staggered)?;
        Ok(Self {
            name: name.to_owned(),
            coordinates,
            tells_its_axes,
            time_dimension: layout.time,
            declared_times: dimensions::time(&dataset, &dimensions, places),
            record: layout.time.map_or(0, |time| dimensions[time].length - 1),
            packing: Packing::of(name, &dataset)?,
            dimensions,
            dataset,
        })
    }

    /// Along x and y.
    pub fn coordinates(&self) -> &[Coordinate; 2] {
        &self.coordinates
    }

    /// Whether the file tells x from y. If not, the plane is taken as (y, x).
    pub fn tells_its_axes(&self) -> bool {
        self.tells_its_axes
    }

    /// How many times it holds.
    pub fn records(&self) -> usize {
        self.time_axis().map_or(1, |axis| axis.length)
    }

    /// The one that is read, from 0.
    pub fn record(&self) -> usize {
        self.record
    }

    pub(super) fn set_record(&mut self, record: usize) {
        self.record = record;
    }

    pub(super) fn time_dimension(&self) -> Option<usize> {
        self.time_dimension
    }

    /// Does nothing unless the field has no time axis, and this dimension has no other meaning.
    pub(super) fn take_as_time(&mut self, dimension: usize) {
        let is_spare = self.dimensions.get(dimension).is_some_and(|it| it.role.is_none())
            && self.coordinates.iter().all(|axis| axis.dimension != dimension);
        self.time_dimension = self.time_dimension.or(is_spare.then_some(dimension));
    }

    pub(super) fn time_axis(&self) -> Option<&Dimension> {
        self.time_dimension.map(|dimension| &self.dimensions[dimension])
    }

    pub(super) fn declared_times(&self) -> Option<&Dataset> {
        self.declared_times.as_ref()
    }

    pub(super) fn dataset(&self) -> &Dataset {
        &self.dataset
    }

    pub fn shape(&self) -> Vec<usize> {
        self.dataset.shape()
    }

    pub fn text(&self, attribute: &str) -> Option<String> {
        attributes::text(&self.dataset, attribute)
    }

    pub fn units(&self) -> Option<Units> {
        self.text("units").map(Units)
    }

    /// The step between the values that it can store, near one of this size.
    pub fn step(&self, size: f64) -> f64 {
        self.packing.step(size)
    }

    /// Reads the first `nx` × `ny` points piece by piece, without MPI. A tile's rows count along
    /// ascending x, and its columns along ascending y.
    pub fn tiles(&self, lengths: [usize; 2]) -> impl Iterator<Item = Result<Tile>> {
        self.parts(lengths).into_iter().map(|part| self.read(part))
    }

    /// The same points as this rank's share of the rows. The ranks read each value once between
    /// them, in the pieces in which the file is stored. Collective.
    pub fn rows(&self, comm: &Communicator, [nx, ny]: [usize; 2]) -> Result<Vec<f64>> {
        let tiles = self.own_parts(comm, [nx, ny]).into_iter().map(|part| self.read(part));
        let tiles = comm.agree(tiles.collect::<Result<_>>())?;
        Ok(comm.gather_rows(tiles, |rank| Partition::new(nx, comm.size()).range(rank), ny))
    }

    /// How many values this rank reads for `rows`. That is more than its share if the chunks are
    /// large.
    pub fn values_to_read(&self, comm: &Communicator, lengths: [usize; 2]) -> usize {
        self.own_parts(comm, lengths).iter().map(|[x, y]| x.len() * y.len()).sum()
    }

    fn own_parts(&self, comm: &Communicator, lengths: [usize; 2]) -> Vec<[Range<usize>; 2]> {
        let parts = self.parts(lengths);
        parts[Blocks::new(parts.len(), parts.len(), comm.size()).of(comm.rank())].to_vec()
    }

    /// Cuts the plane into ranges along ascending x and y. Each part is contiguous in the file, or
    /// made of whole chunks, since HDF5 decompresses a chunk in full for any value of it.
    fn parts(&self, [nx, ny]: [usize; 2]) -> Vec<[Range<usize>; 2]> {
        let [x, y] = &self.coordinates;
        let is_x_fast = x.dimension > y.dimension;
        let [slow, fast] = if is_x_fast { [y, x] } else { [x, y] };
        let chunk = self.dataset.chunk().map(|chunk| [slow, fast].map(|it| chunk[it.dimension]));
        let [chunk_height, chunk_width] = chunk.unwrap_or([1, fast.length]);
        let width = FEWEST_VALUES.div_ceil(chunk_height).next_multiple_of(chunk_width);
        let height = FEWEST_VALUES.div_ceil(width.min(fast.length)).next_multiple_of(chunk_height);

        let cut = |axis: &Coordinate, size: usize| -> Vec<Range<usize>> {
            let end = if axis.dimension == x.dimension { nx } else { ny };
            let stored = (0..axis.length).step_by(size).map(|it| it..axis.length.min(it + size));
            let ascending =
                stored.map(|part| axis.mirror(&part)).map(|it| it.start..it.end.min(end));
            ascending.filter(|part| !part.is_empty()).collect()
        };
        let mut parts = Vec::new();
        for slow in cut(slow, height) {
            for fast in cut(fast, width) {
                parts.push(if is_x_fast { [fast, slow.clone()] } else { [slow.clone(), fast] });
            }
        }
        parts
    }

    fn read(&self, [rows, columns]: [Range<usize>; 2]) -> Result<Tile> {
        let [x, y] = &self.coordinates;
        let mut values = self.stored([x.mirror(&rows), y.mirror(&columns)])?;
        if x.dimension > y.dimension {
            values = transpose(&values.chunks_exact(rows.len()).collect::<Vec<_>>());
        }
        if x.is_descending {
            values.reverse();
        }
        if x.is_descending != y.is_descending {
            values.chunks_exact_mut(columns.len()).for_each(<[f64]>::reverse);
        }
        for (at, value) in values.iter_mut().enumerate() {
            *value = self.packing.unpack(*value).map_err(|what| {
                let mut index = self.first_index();
                let i = rows.start + at / columns.len();
                let j = columns.start + at % columns.len();
                index[x.dimension] = x.mirror(&(i..i + 1)).start;
                index[y.dimension] = y.mirror(&(j..j + 1)).start;
                format!("{}{index:?} is {what}", self.name)
            })?;
        }
        Ok(Tile { rows, columns, values })
    }

    /// The numbers with these stored indices along x and y, in the file's order.
    fn stored(&self, part: [Range<usize>; 2]) -> Result<Vec<f64>> {
        let mut selection: Vec<SliceOrIndex> =
            self.first_index().into_iter().map(Into::into).collect();
        for (axis, part) in self.coordinates.iter().zip(part) {
            selection[axis.dimension] = part.into();
        }
        // Where the records are interleaved, each value would take a read of its own.
        let is_innermost = |time: &usize| self.coordinates.iter().all(|it| it.dimension < *time);
        let interleaved =
            self.time_dimension.filter(is_innermost).filter(|_| !self.dataset.is_chunked());
        if let Some(time) = interleaved {
            selection[time] = (..).into();
        }
        let block = self.dataset.read_slice::<f64, _, ndarray::IxDyn>(Hyperslab::from(selection));
        let unreadable = |error| obstacles::why_unreadable(&self.name, &self.dataset, &error);
        let values = block.map_err(unreadable)?.into_raw_vec_and_offset().0;
        Ok(match interleaved {
            Some(_) => values.chunks_exact(self.records()).map(|all| all[self.record]).collect(),
            None => values,
        })
    }

    /// Of the record that is read.
    fn first_index(&self) -> Vec<usize> {
        let index = |d| if Some(d) == self.time_dimension { self.record } else { 0 };
        (0..self.dimensions.len()).map(index).collect()
    }
}
