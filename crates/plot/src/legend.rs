//! The key to a chart's curves. It stands beneath the chart, where it hides nothing.

use colorous::Color;
use indexmap::IndexMap;

use crate::canvas::{Canvas, Marker, Pen};
use crate::frame::{LEFT, TEXT_SIZE};
use crate::text::{START, Text};

const ROW: usize = 38;
/// The room for the sample of the line, and between columns.
const SAMPLE: f32 = 62.0;
const GAP: f32 = 36.0;

pub enum Sample {
    Line(Pen),
    Marker(Marker, Color),
}

/// The entries in as many columns as fit under a plot of this width.
pub fn legend(entries: &IndexMap<&str, Sample>, width: usize) -> Canvas {
    let text = |label: &&str| Text::new(label, TEXT_SIZE).fitted(width as f32 - SAMPLE);
    let texts: Vec<Text> = entries.keys().map(text).collect();
    let column = SAMPLE + texts.iter().map(Text::width).fold(0.0, f32::max) + GAP;
    let columns = (((width as f32 + GAP) / column) as usize).max(1);
    let mut canvas = Canvas::new(LEFT + width, ROW * texts.len().div_ceil(columns) + 16);
    for (index, (text, sample)) in texts.into_iter().zip(entries.values()).enumerate() {
        let x = LEFT as f32 + (index % columns) as f32 * column;
        let y = (index / columns * ROW + ROW / 2) as f32;
        let end = x + SAMPLE - 14.0;
        match *sample {
            Sample::Line(pen) => canvas.line(&[(x, y), (end, y)], pen),
            Sample::Marker(marker, colour) => canvas.marker((0.5 * (x + end), y), marker, colour),
        }
        text.draw(&mut canvas, (x + SAMPLE, y), START);
    }
    canvas
}
