//! Drawing: curves and maps with their axes, as PNG and GIF. Nothing here knows the physics.

mod animation;
mod axis;
mod canvas;
mod chart;
mod frame;
mod legend;
mod map;
mod raster;
mod text;

pub use animation::Animation;
pub use axis::Scale;
pub use canvas::{Canvas, GREY, INK, Marker, Pen};
pub use chart::{Chart, Series, run_colour};
pub use map::{Colours, Map};
pub use raster::Raster;
