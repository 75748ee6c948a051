//! A picture, and the few things that are drawn on it. Positions are pixels from the top left.

use colorous::Color;
use tiny_skia::{
    FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, PixmapPaint,
    PremultipliedColorU8, Stroke, StrokeDash, Transform,
};

pub type Point = (f32, f32);

pub const fn grey(level: u8) -> Color {
    Color { r: level, g: level, b: level }
}
pub const INK: Color = grey(30);
pub const GREY: Color = grey(130);
pub const WHITE: Color = grey(255);
pub const RED: Color = Color { r: 200, g: 30, b: 45 };
pub const BLUE: Color = Color { r: 20, g: 100, b: 190 };

#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: Color,
    pub width: f32,
    /// The length of the dashes in line widths, or zero for a solid line.
    pub dash: f32,
}

impl Pen {
    pub const fn solid(colour: Color, width: f32) -> Self {
        Self { colour, width, dash: 0.0 }
    }

    pub const fn dashed(colour: Color, width: f32) -> Self {
        Self { colour, width, dash: 4.0 }
    }

    pub const fn dotted(colour: Color, width: f32) -> Self {
        Self { colour, width, dash: 0.3 }
    }
}

#[derive(Clone, Copy)]
pub enum Marker {
    Dot,
    Ring,
    Cross,
}

pub struct Canvas(Pixmap);

impl Canvas {
    pub fn new(width: usize, height: usize) -> Self {
        let mut pixmap = Pixmap::new(width as u32, height as u32).expect("layouts have an area");
        pixmap.fill(tiny_skia::Color::WHITE);
        Self(pixmap)
    }

    pub fn from_pixels(
        width: usize,
        height: usize,
        colour: impl Fn(usize, usize) -> Color,
    ) -> Self {
        let mut canvas = Self::new(width, height);
        for (index, pixel) in canvas.0.pixels_mut().iter_mut().enumerate() {
            let Color { r, g, b } = colour(index % width, index / width);
            *pixel = tiny_skia::ColorU8::from_rgba(r, g, b, 255).premultiply();
        }
        canvas
    }

    /// Sets the panels side by side, in rows of `columns`.
    pub fn tiled(panels: &[Self], columns: usize) -> Self {
        let width = panels.iter().map(Self::width).max().unwrap_or(1);
        let row_height = |row: &[Self]| row.iter().map(Self::height).max().unwrap_or(1);
        let height = panels.chunks(columns).map(row_height).sum();
        let mut whole = Self::new(columns.min(panels.len()) * width, height);
        let mut top = 0;
        for row in panels.chunks(columns) {
            for (column, panel) in row.iter().enumerate() {
                whole.paste(panel, column * width, top);
            }
            top += row_height(row);
        }
        whole
    }

    pub fn width(&self) -> usize {
        self.0.width() as usize
    }

    pub fn height(&self) -> usize {
        self.0.height() as usize
    }

    pub fn pixels(&self) -> impl Iterator<Item = [u8; 3]> {
        let channels = |pixel: &PremultipliedColorU8| [pixel.red(), pixel.green(), pixel.blue()];
        self.0.pixels().iter().map(channels)
    }

    pub fn png(&self) -> Vec<u8> {
        self.0.encode_png().expect("encoding into memory cannot fail")
    }

    pub fn paste(&mut self, other: &Self, left: usize, top: usize) {
        let paint = PixmapPaint::default();
        let transform = Transform::identity();
        self.0.draw_pixmap(left as i32, top as i32, other.0.as_ref(), &paint, transform, None);
    }

    /// Joins the points, with a gap at each one that is not finite.
    pub fn line(&mut self, points: &[Point], pen: Pen) {
        self.stroke(path_through(points), pen);
    }

    pub fn polygon(&mut self, corners: &[Point], colour: Color) {
        self.fill(path_through(corners), colour, Transform::identity());
    }

    pub fn marker(&mut self, (x, y): Point, marker: Marker, colour: Color) {
        let arm = 8.0;
        let gap = (f32::NAN, f32::NAN);
        let outline = match marker {
            Marker::Dot => {
                let disc = PathBuilder::from_circle(x, y, 6.0);
                return self.fill(disc, colour, Transform::identity());
            }
            Marker::Ring => PathBuilder::from_circle(x, y, arm),
            Marker::Cross => {
                let left = x - arm;
                let right = x + arm;
                let top = y - arm;
                let bottom = y + arm;
                path_through(&[(left, top), (right, bottom), gap, (left, bottom), (right, top)])
            }
        };
        // A white rim sets the marker off from the lines beneath it.
        self.stroke(outline.clone(), Pen::solid(WHITE, 7.5));
        self.stroke(outline, Pen::solid(colour, 3.5));
    }

    pub(crate) fn fill(&mut self, path: Option<Path>, colour: Color, transform: Transform) {
        if let Some(path) = path {
            self.0.fill_path(&path, &paint(colour), FillRule::Winding, transform, None);
        }
    }

    fn stroke(&mut self, path: Option<Path>, Pen { colour, width, dash }: Pen) {
        let Some(path) = path else { return };
        let stroke = Stroke {
            width,
            line_cap: LineCap::Round,
            line_join: LineJoin::Round,
            dash: StrokeDash::new(vec![dash * width, 2.5 * width], 0.0).filter(|_| dash > 0.0),
            ..Stroke::default()
        };
        self.0.stroke_path(&path, &paint(colour), &stroke, Transform::identity(), None);
    }
}

fn paint(Color { r, g, b }: Color) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(r, g, b, 255);
    paint
}

fn path_through(points: &[Point]) -> Option<Path> {
    let mut path = PathBuilder::new();
    for piece in points.split(|(x, y)| !(x.is_finite() && y.is_finite())) {
        if let Some(&(x, y)) = piece.first() {
            path.move_to(x, y);
            piece[1..].iter().for_each(|&(x, y)| path.line_to(x, y));
        }
    }
    path.finish()
}
