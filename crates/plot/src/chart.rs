//! Curves on a pair of axes, with a legend.

use colorous::Color;
use indexmap::IndexMap;

use crate::axis::{Axis, Scale};
use crate::canvas::{Canvas, Marker, Pen, Point, grey};
use crate::frame::Frame;
use crate::legend::{Sample, legend};
use crate::numbers::{range, round_step};

const WIDTH: usize = 960;
/// Curves of at most this many points have a dot on each.
const FEW_POINTS: usize = 40;

/// The colour of the `index`th of `count` curves that have no order of their own.
pub fn distinct_colour(index: usize, count: usize) -> Color {
    match count {
        ..=10 => colorous::CATEGORY10[index],
        _ => colorous::TURBO.eval_rational(index, count),
    }
}

/// The colour of the `index`th of `count` curves in a sequence, from light to dark.
pub fn ordered_colour(index: usize, count: usize) -> Color {
    colorous::VIRIDIS.eval_rational(count - 1 - index, count + 1)
}

/// A vertical line that marks a value of x. It does not widen the axes.
pub struct Rule {
    pub label: String,
    pub x: f64,
    pub pen: Pen,
}

pub struct Series {
    /// Empty to leave the curve out of the legend.
    pub label: String,
    pub points: Vec<(f64, f64)>,
    pub pen: Pen,
}

/// Points that no line joins.
pub struct Points {
    pub label: String,
    pub points: Vec<(f64, f64)>,
    pub marker: Marker,
    pub colour: Color,
}

#[derive(Default)]
pub struct Chart<'a> {
    pub title: String,
    pub x: (&'a str, Scale),
    pub y: (&'a str, Scale),
    /// The ends of the y axis, in its coordinate, where they should not follow the data.
    pub y_limits: Option<(f64, f64)>,
    pub series: Vec<Series>,
    pub marks: Vec<Points>,
    pub rules: Vec<Rule>,
}

impl Chart<'_> {
    /// Whether there is no point to show.
    pub fn is_empty(&self) -> bool {
        self.coordinates().next().is_none()
    }

    pub fn draw(&self) -> Canvas {
        Self::stacked(std::slice::from_ref(self), 560)
    }

    /// Charts of this height one above the other, with one legend beneath.
    pub fn stacked(charts: &[Self], height: usize) -> Canvas {
        let mut panels: Vec<Canvas> = charts.iter().map(|chart| chart.panel(height)).collect();
        let mut entries = IndexMap::new();
        entries.extend(
            charts.iter().flat_map(|chart| &chart.series).map(|s| (&*s.label, Sample::Line(s.pen))),
        );
        let marks = charts.iter().flat_map(|chart| &chart.marks);
        entries.extend(marks.map(|m| (&*m.label, Sample::Marker(m.marker, m.colour))));
        entries.extend(
            charts.iter().flat_map(|chart| &chart.rules).map(|r| (&*r.label, Sample::Line(r.pen))),
        );
        entries.shift_remove("");
        if !entries.is_empty() {
            panels.push(legend(&entries, WIDTH));
        }
        Canvas::tiled(&panels, 1)
    }

    fn panel(&self, height: usize) -> Canvas {
        let [x, y] = self.axes();
        let mut plot = Canvas::new(WIDTH, height);
        let area = Frame::of(&plot);
        let faint = Pen::solid(grey(232), 1.5);
        for tick in area.x_ticks(&x).iter().filter(|tick| !tick.text.is_empty()) {
            plot.line(&[0.0, 1.0].map(|end| area.point(tick.fraction.into(), end)), faint);
        }
        for tick in area.y_ticks(&y).iter().filter(|tick| !tick.text.is_empty()) {
            plot.line(&[0.0, 1.0].map(|end| area.point(end, tick.fraction.into())), faint);
        }
        for rule in &self.rules {
            plot.line(&[0.0, 1.0].map(|end| area.point(x.fraction(rule.x), end)), rule.pen);
        }
        let place = |&(a, b): &(f64, f64)| area.point(x.fraction(a), y.fraction(b));
        for Series { points, pen, .. } in &self.series {
            let pixels: Vec<Point> = points.iter().map(place).collect();
            plot.line(&thinned(&pixels), *pen);
            if pixels.len() <= FEW_POINTS && pen.dash == 0.0 {
                pixels.iter().for_each(|&pixel| plot.marker(pixel, Marker::Dot, pen.colour));
            }
        }
        for Points { points, marker, colour, .. } in &self.marks {
            points.iter().for_each(|point| plot.marker(place(point), *marker, *colour));
        }
        Frame::around(&plot, &self.title, [&x, &y], 44).0
    }

    fn coordinates(&self) -> impl Iterator<Item = (f64, f64)> {
        let (_, x_scale) = self.x;
        let (_, y_scale) = self.y;
        (self.series.iter().flat_map(|series| &series.points))
            .chain(self.marks.iter().flat_map(|marks| &marks.points))
            .map(move |&(x, y)| (x_scale.coordinate(x), y_scale.coordinate(y)))
            .filter(|(x, y)| x.is_finite() && y.is_finite())
    }

    fn axes(&self) -> [Axis; 2] {
        let (x_label, x_scale) = self.x;
        let (y_label, y_scale) = self.y;
        let x = limits(range(self.coordinates().map(|(x, _)| x)), x_scale, 0.015);
        let zero = (y_scale == Scale::Linear).then_some(0.0);
        let y = range(self.coordinates().map(|(_, y)| y).chain(zero));
        let y = self.y_limits.unwrap_or(limits(y, y_scale, 0.05));
        [Axis::new(x_label, x_scale, x), Axis::new(y_label, y_scale, y)]
    }
}

/// Leaves a margin around the data, and makes sure that a logarithmic axis has two labels.
fn limits((low, high): (f64, f64), scale: Scale, margin: f64) -> (f64, f64) {
    let (low, high) = match scale {
        Scale::Decades if high - low < 1.0 => {
            let above = |coordinate: f64| round_step(10f64.powf(coordinate - 1e-9)).log10();
            let low = -above(-low);
            (low, above(high.max(low + 0.1)))
        }
        Scale::Octaves if high.floor() <= low.ceil() => {
            (low.floor(), high.ceil().max(low.floor() + 1.0))
        }
        _ => (low, high),
    };
    (low - margin * (high - low), high + margin * (high - low))
}

/// Keeps the extremes of each pixel column, so that a million steps draw quickly and lose no spike.
fn thinned(points: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    let together =
        |a: &Point, b: &Point| a.0.floor() == b.0.floor() && a.1.is_finite() == b.1.is_finite();
    for column in points.chunk_by(together) {
        let by_height = |a: &usize, b: &usize| column[*a].1.total_cmp(&column[*b].1);
        let indices = 0..column.len();
        let extremes = [indices.clone().min_by(by_height), indices.max_by(by_height)];
        let mut chosen: Vec<usize> = extremes.into_iter().flatten().collect();
        chosen.sort_unstable();
        chosen.dedup();
        kept.extend(chosen.into_iter().map(|index| column[index]));
    }
    kept
}

#[cfg(test)]
mod tests {
    #[test]
    fn thinning_keeps_spikes() {
        let height = |index| if index == 5432 { 99.0 } else { 1.0 };
        let points: Vec<_> = (0..10_000).map(|index| (index as f32 / 1e3, height(index))).collect();
        let kept = super::thinned(&points);
        assert!(kept.len() <= 20 && kept.contains(&points[5432]));
    }
}
