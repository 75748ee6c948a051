//! The box around a plot, with its title, ticks and labels.

use crate::axis::{Axis, Tick};
use crate::canvas::{Canvas, INK, Pen, Point};
use crate::text::{END, MIDDLE, START, Text};

pub const TEXT_SIZE: f32 = 24.0;
const LABEL_SIZE: f32 = 27.0;
const RULE: Pen = Pen::solid(INK, 2.0);

/// The room around a plot, in pixels.
pub const LEFT: usize = 130;
const TOP: usize = 64;
const BOTTOM: usize = 96;

/// Where a plot lies on its canvas.
#[derive(Clone, Copy)]
pub struct Frame {
    pub left: f32,
    pub top: f32,
    pub width: f32,
    pub height: f32,
}

impl Frame {
    /// Sets the plot on a new canvas with axes, and with `room` pixels free to its right.
    pub fn around(plot: &Canvas, title: &str, [x, y]: [&Axis; 2], room: usize) -> (Canvas, Self) {
        let mut canvas = Canvas::new(LEFT + plot.width() + room, TOP + plot.height() + BOTTOM);
        let frame = Self::paste(&mut canvas, plot, LEFT, TOP);
        let middle = frame.left + 0.5 * frame.width;
        let bottom = frame.top + frame.height;
        let free = (frame.width - if y.multiplier().is_some() { 200.0 } else { 0.0 }).max(240.0);
        Text::new(title, LABEL_SIZE).fitted(free).draw(&mut canvas, (middle, 36.0), MIDDLE);
        for Tick { fraction, text } in frame.x_ticks(x) {
            let at = frame.left + fraction * frame.width;
            canvas.line(&[(at, bottom), (at, bottom + tick_length(&text))], RULE);
            Text::new(&text, TEXT_SIZE).draw(&mut canvas, (at, bottom + 27.0), MIDDLE);
        }
        let label = x.multiplier().map_or(x.label.clone(), |by| format!("{}  ({by})", x.label));
        Text::new(&label, LABEL_SIZE).draw(&mut canvas, (middle, bottom + 64.0), MIDDLE);
        frame.draw_vertical_axis(&mut canvas, y, Side::Left);
        (canvas, frame)
    }

    /// Copies a plot onto the canvas, and rules a line around it.
    pub fn paste(canvas: &mut Canvas, plot: &Canvas, left: usize, top: usize) -> Self {
        canvas.paste(plot, left, top);
        let frame = Self { left: left as f32, top: top as f32, ..Self::of(plot) };
        let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)];
        canvas.line(&corners.map(|(x, y)| frame.point(x, y)), RULE);
        frame
    }

    /// The frame that fills a canvas.
    pub fn of(plot: &Canvas) -> Self {
        Self { left: 0.0, top: 0.0, width: plot.width() as f32, height: plot.height() as f32 }
    }

    /// The pixel at these fractions of the width and height, from the bottom left.
    pub fn point(&self, x: f64, y: f64) -> Point {
        (self.left + x as f32 * self.width, self.top + (1.0 - y as f32) * self.height)
    }

    pub fn x_ticks(&self, axis: &Axis) -> Vec<Tick> {
        axis.ticks(f64::from(self.width) / 80.0)
    }

    pub fn y_ticks(&self, axis: &Axis) -> Vec<Tick> {
        axis.ticks((f64::from(self.height) / 55.0).min(9.0))
    }

    pub fn draw_vertical_axis(&self, canvas: &mut Canvas, axis: &Axis, side: Side) {
        let (edge, outwards, anchor) = match side {
            Side::Left => (self.left, -1.0, END),
            Side::Right => (self.left + self.width, 1.0, START),
        };
        let mut widest: f32 = 0.0;
        for Tick { fraction, text } in self.y_ticks(axis) {
            let at = self.top + (1.0 - fraction) * self.height;
            canvas.line(&[(edge, at), (edge + outwards * tick_length(&text), at)], RULE);
            let text = Text::new(&text, TEXT_SIZE).fitted(80.0);
            widest = widest.max(text.width());
            text.draw(canvas, (edge + outwards * 13.0, at), anchor);
        }
        let beside = (edge + outwards * (widest + 34.0), self.top + 0.5 * self.height);
        let label = Text::new(&axis.label, LABEL_SIZE);
        match axis.label.chars().count() {
            1 => label.draw(canvas, beside, MIDDLE),
            _ => label.fitted(self.height + 60.0).draw_upwards(canvas, beside),
        }
        if let Some(multiplier) = axis.multiplier() {
            Text::new(&multiplier, TEXT_SIZE).draw(canvas, (edge, self.top - 26.0), START);
        }
    }
}

pub enum Side {
    Left,
    Right,
}

fn tick_length(text: &str) -> f32 {
    if text.is_empty() { 4.0 } else { 8.0 }
}
