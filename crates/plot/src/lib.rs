//! Internal to imhd-mpi: curves and maps with their axes, as PNG and GIF. It knows no physics.

mod animation;
mod axis;
mod canvas;
mod chart;
mod frame;
mod legend;
mod map;
mod numbers;
mod raster;
mod text;

pub use animation::Animation;
pub use axis::Scale;
pub use canvas::{BLUE, Canvas, GREY, INK, Marker, Pen, RED};
pub use chart::{Chart, Points, Rule, Series, distinct_colour, ordered_colour};
pub use map::{Colours, Map};
pub use numbers::{quantile, range, significant, union};
pub use raster::{Direction, Filter, Interpolation, Raster};
