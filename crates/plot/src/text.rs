//! Lettering, from a font that is compiled in: compute nodes seldom have any.

use std::sync::LazyLock;

use tiny_skia::{Path, PathBuilder, Transform};
use ttf_parser::{Face, OutlineBuilder};

use crate::canvas::{Canvas, INK, Point};

static FONT: LazyLock<Face> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the built-in font is valid"));

/// The fraction of a text's length that lies before its anchor.
pub const START: f32 = 0.0;
pub const MIDDLE: f32 = 0.5;
pub const END: f32 = 1.0;

/// One line of text, as outlines.
pub struct Text {
    outline: Option<Path>,
    /// In the font's units.
    advance: f32,
    size: f32,
}

impl Text {
    pub fn new(text: &str, size: f32) -> Self {
        let mut glyphs = Glyphs { path: PathBuilder::new(), advance: 0.0 };
        for symbol in text.chars() {
            let glyph = FONT.glyph_index(symbol).unwrap_or_default();
            FONT.outline_glyph(glyph, &mut glyphs);
            glyphs.advance += f32::from(FONT.glyph_hor_advance(glyph).unwrap_or(0));
        }
        Self { outline: glyphs.path.finish(), advance: glyphs.advance, size }
    }

    pub fn width(&self) -> f32 {
        self.advance * self.scale()
    }

    /// Shrinks the text if it is longer than `room`.
    pub fn fitted(self, room: f32) -> Self {
        Self { size: self.size * (room / self.width()).min(1.0), ..self }
    }

    pub fn draw(self, canvas: &mut Canvas, at: Point, anchor: f32) {
        self.draw_turned(canvas, at, anchor, 0.0);
    }

    /// Draws the text centred, reading from bottom to top.
    pub fn draw_upwards(self, canvas: &mut Canvas, at: Point) {
        self.draw_turned(canvas, at, MIDDLE, -90.0);
    }

    fn draw_turned(self, canvas: &mut Canvas, (x, y): Point, anchor: f32, degrees: f32) {
        let half_digit_height = 0.365 * self.size;
        let transform = Transform::from_scale(self.scale(), -self.scale())
            .post_translate(-anchor * self.width(), half_digit_height)
            .post_rotate(degrees)
            .post_translate(x, y);
        canvas.fill(self.outline, INK, transform);
    }

    fn scale(&self) -> f32 {
        self.size / f32::from(FONT.units_per_em())
    }
}

/// Collects the outlines of glyphs, each shifted past those before it.
struct Glyphs {
    path: PathBuilder,
    advance: f32,
}

impl OutlineBuilder for Glyphs {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(x + self.advance, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(x + self.advance, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(x1 + self.advance, y1, x + self.advance, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.cubic_to(x1 + self.advance, y1, x2 + self.advance, y2, x + self.advance, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_font_has_the_symbols_of_the_labels() {
        for symbol in "ĀωγΣΔ−×⁻⁰¹²⁹₀∫ρΠ∝φ".chars() {
            assert!(super::FONT.glyph_index(symbol).is_some(), "{symbol}");
        }
    }
}
