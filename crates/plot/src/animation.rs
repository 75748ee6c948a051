//! A looping GIF, which every browser and slide program plays.

use colorous::Color;

use crate::canvas::Canvas;
use crate::map::Colours;

/// Hundredths of a second for the whole film, and for one frame.
const DURATION: usize = 800;
const SHORTEST_DELAY: usize = 10;
const LONGEST_DELAY: usize = 50;

pub struct Animation {
    encoder: gif::Encoder<Vec<u8>>,
    palette: Vec<[u8; 3]>,
    /// The nearest palette entry of each colour seen so far, at six bits a channel.
    nearest: Vec<Option<u8>>,
    frames_left: usize,
    delay: u16,
}

impl Animation {
    /// A film of `frames` pictures of the size of `first`, in greys and these colours. One
    /// palette for all frames keeps them from flickering.
    pub fn new(first: &Canvas, frames: usize, colours: Colours) -> Self {
        let shade = |index: u8, count: u8, light: f64| {
            let Color { r, g, b } = colours.at(f64::from(index) / f64::from(count - 1));
            [r, g, b].map(|channel| (f64::from(channel) * light) as u8)
        };
        let palette: Vec<[u8; 3]> = ((0..16).map(|level| [17 * level; 3]))
            .chain((0..161).map(|index| shade(index, 161, 1.0)))
            .chain(
                [0.8, 0.6, 0.4]
                    .iter()
                    .flat_map(|&light| (0..25).map(move |index| shade(index, 25, light))),
            )
            .collect();
        let width = first.width() as u16;
        let height = first.height() as u16;
        let mut encoder =
            gif::Encoder::new(Vec::new(), width, height, palette.as_flattened()).expect(IN_MEMORY);
        encoder.set_repeat(gif::Repeat::Infinite).expect(IN_MEMORY);
        let delay = (DURATION / frames).clamp(SHORTEST_DELAY, LONGEST_DELAY) as u16;
        Self { encoder, palette, nearest: vec![None; 1 << 18], frames_left: frames, delay }
    }

    pub fn add(&mut self, picture: &Canvas) {
        let indices: Vec<u8> = picture.pixels().map(|pixel| self.palette_index(pixel)).collect();
        let width = picture.width() as u16;
        let height = picture.height() as u16;
        let mut frame = gif::Frame::from_indexed_pixels(width, height, indices, None);
        self.frames_left -= 1;
        // The film rests on its last frame before it starts again.
        frame.delay = if self.frames_left == 0 { 150 } else { self.delay };
        self.encoder.write_frame(&frame).expect(IN_MEMORY);
    }

    pub fn finish(self) -> Vec<u8> {
        self.encoder.into_inner().expect(IN_MEMORY)
    }

    fn palette_index(&mut self, pixel: [u8; 3]) -> u8 {
        let key = pixel.iter().fold(0, |key, channel| key << 6 | usize::from(channel >> 2));
        let distance = |entry: &[u8; 3]| -> u32 {
            entry.iter().zip(pixel).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
        };
        *self.nearest[key].get_or_insert_with(|| {
            (0..=u8::MAX)
                .zip(&self.palette)
                .min_by_key(|(_, entry)| distance(entry))
                .map_or(0, |(index, _)| index)
        })
    }
}

const IN_MEMORY: &str = "encoding into memory cannot fail";
