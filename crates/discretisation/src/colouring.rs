//! Colours for the points of an axis, so that one difference measures many columns of a matrix.

use imhd_domain::Partition;

/// The colour of each point of a periodic axis. No point is within `reach` of two of one colour.
pub(crate) struct Colouring(Vec<usize>);

impl Colouring {
    pub fn new(points: usize, reach: usize) -> Self {
        let blocks = (points / (2 * reach + 1)).max(1);
        let partition = Partition::new(points, blocks);
        Self((0..blocks).flat_map(|block| 0..partition.range(block).len()).collect())
    }

    pub fn count(&self) -> usize {
        self.0.iter().max().map_or(0, |last| last + 1)
    }

    pub fn colour_of(&self, point: usize) -> usize {
        self.0[point]
    }

    pub fn points_of(&self, colour: usize) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(move |&point| self.colour_of(point) == colour)
    }
}
