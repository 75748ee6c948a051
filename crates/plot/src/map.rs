//! A field over a rectangle: colours with their bar, lines and markers.

use colorous::{Color, Gradient};

use crate::axis::{Axis, Scale};
use crate::canvas::{Canvas, Marker, Pen, Point};
use crate::frame::{Frame, Side};
use crate::numbers::{quantile, range, union};
use crate::raster::Raster;

/// How values become colours.
#[derive(Clone, Copy)]
pub struct Colours {
    gradient: Gradient,
    /// The least and the greatest value,
    limits: (f64, f64),
    /// and where on the gradient they lie.
    shades: (f64, f64),
}

impl Colours {
    /// Dark to bright, over all values of the rasters.
    pub fn sequential<'a>(rasters: impl Iterator<Item = &'a Raster>) -> Self {
        let limits = rasters.map(|raster| range(raster.values())).reduce(union);
        Self { gradient: colorous::VIRIDIS, limits: limits.unwrap_or_default(), shades: (0.0, 1.0) }
    }

    /// Blue through white at zero to red. A few extreme pixels, as in a thin current sheet, may
    /// saturate: otherwise they would bleach all the rest.
    pub fn diverging<'a>(rasters: impl Iterator<Item = &'a Raster>) -> Self {
        let limit = |raster: &Raster| {
            let sizes: Vec<f64> = raster.values().map(f64::abs).collect();
            let (_, peak) = range(sizes.iter().copied());
            (1.3 * quantile(sizes, 0.995)).clamp(0.02 * peak, peak)
        };
        let limit = rasters.map(limit).fold(0.0, f64::max);
        Self { gradient: colorous::RED_BLUE, limits: (-limit, limit), shades: (1.0, 0.0) }
    }

    /// Without the darkest shades, on which lines could not be seen.
    pub fn pale(self) -> Self {
        const LEFT_OUT: f64 = 0.17;
        let (first, last) = self.shades;
        let margin = LEFT_OUT * (last - first);
        Self { shades: (first + margin, last - margin), ..self }
    }

    pub(crate) fn at(&self, fraction: f64) -> Color {
        let (first, last) = self.shades;
        self.gradient.eval_continuous(first + fraction * (last - first))
    }
}

/// One panel.
pub struct Map<'a> {
    pub title: String,
    pub raster: &'a Raster,
    /// The quantity's symbol and its colours. Without them the background is white.
    pub fill: Option<(&'static str, Colours)>,
    pub lines: Vec<(Vec<Vec<Point>>, Pen)>,
    /// At positions along the horizontal and the vertical axis.
    pub markers: Vec<([f64; 2], Marker, Color)>,
}

impl Map<'_> {
    pub fn draw(&self) -> Canvas {
        let Raster { sides, width, height, .. } = *self.raster;
        let [x, y] = sides.map(|(label, ends)| Axis::new(label, Scale::Linear, ends.into()));
        let bar = self.fill.map(|(symbol, colours)| ColourBar {
            axis: Axis::new(symbol, Scale::Linear, colours.limits),
            colours,
        });
        let mut plot = match &bar {
            Some(bar) => bar.paint(self.raster),
            None => Canvas::new(width, height),
        };
        for (lines, pen) in &self.lines {
            lines.iter().for_each(|line| plot.line(line, *pen));
        }
        let room = if bar.is_some() { 190 } else { 36 };
        let (mut canvas, frame) = Frame::around(&plot, &self.title, [&x, &y], room);
        for &([a, b], marker, colour) in &self.markers {
            canvas.marker(frame.point(x.fraction(a), y.fraction(b)), marker, colour);
        }
        if let Some(bar) = bar {
            bar.draw(&mut canvas, frame, range(self.raster.values()));
        }
        canvas
    }
}

struct ColourBar {
    axis: Axis,
    colours: Colours,
}

impl ColourBar {
    const WIDTH: usize = 26;

    fn paint(&self, raster: &Raster) -> Canvas {
        let shades: Vec<Color> = (0..=256).map(|k| self.colours.at(f64::from(k) / 256.0)).collect();
        Canvas::from_pixels(raster.width, raster.height, |column, row| {
            let fraction = self.axis.fraction(raster.at(column, row)).clamp(0.0, 1.0);
            shades[(256.0 * fraction).round() as usize]
        })
    }

    /// Draws the bar beside the plot, pointed at each end that the values exceed.
    fn draw(&self, canvas: &mut Canvas, plot: Frame, (least, greatest): (f64, f64)) {
        let shade = |_, row| self.colours.at(1.0 - (row as f64 + 0.5) / f64::from(plot.height));
        let strip = Canvas::from_pixels(Self::WIDTH, plot.height as usize, shade);
        let left = (plot.left + plot.width) as usize + 22;
        let bar = Frame::paste(canvas, &strip, left, plot.top as usize);
        bar.draw_vertical_axis(canvas, &self.axis, Side::Right);
        let (low, high) = self.colours.limits;
        for (end, exceeded, length) in [(0.0, least < low, 20.0), (1.0, greatest > high, -20.0)] {
            if exceeded {
                let (x, y) = bar.point(0.5, end);
                let tip = [bar.point(0.0, end), (x, y + length), bar.point(1.0, end)];
                canvas.polygon(&tip, self.colours.at(end));
            }
        }
    }
}
