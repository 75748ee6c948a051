//! The shortest waves that a field has above its round-off.

use imhd_domain::Field;
use imhd_elliptic::Real;
use rustfft::FftDirection::Forward;
use rustfft::num_complex::Complex;

use super::with_mirror_image;
use crate::Scheme;
use crate::reduce::largest_magnitude;

/// The round-off of a potential, relative to its largest value. A formula such as cos(60 x) has
/// this much from the rounding of its argument.
const ROUND_OFF: f64 = 3e-14;

/// So many columns for each wave along y show all that varies along x, at nearly its full size.
const COLUMNS_PER_WAVE: usize = 4;

impl Scheme {
    /// How many of the shortest wavelength fit into the box, along x and along y. Waves are counted
    /// in cells. They are infinite for a field that is not finite. Collective.
    pub fn most_waves(&self, potential: &Field) -> [f64; 2] {
        let comm = &self.domain.comm;
        let grid = &self.domain.grid;
        let rows = || potential.own_rows().map(|i| potential.row(i));
        let finite = |size: f64| if size.is_nan() { f64::INFINITY } else { size };
        let mut largest = [rows().map(largest_magnitude).map(finite).fold(0.0, f64::max)];
        comm.max(&mut largest);
        let [largest] = largest;
        if largest == 0.0 || largest.is_infinite() {
            return [largest; 2];
        }
        let along_y = self.highest_mode(&rows().collect::<Vec<_>>(), grid.ny, largest);

        let count = grid.ny.min(COLUMNS_PER_WAVE * along_y + 1);
        let picked = rows().flat_map(|row| (0..count).map(|k| row[k * grid.ny / count]));
        let mut columns = comm.transpose(&picked.collect::<Vec<_>>(), grid.nx, count);
        let mut period = grid.nx;
        if grid.walls {
            columns = columns.chunks(grid.nx).flat_map(with_mirror_image).collect();
            period *= 2;
        }
        let along_x =
            self.highest_mode(&columns.chunks(period).collect::<Vec<_>>(), period, largest);
        [(along_x * grid.nx) as f64 / period as f64, along_y as f64]
    }

    /// On any rank's periodic lines, above the round-off of the `largest` value. Collective.
    fn highest_mode(&self, lines: &[&[f64]], period: usize, largest: f64) -> usize {
        let transform = f64::plan(period, Forward);
        let mut modes = vec![Complex::ZERO; period];
        let mut scratch = vec![Complex::ZERO; transform.get_inplace_scratch_len()];
        let unit = largest * period as f64;
        let mut highest = 0;
        for line in lines {
            modes.iter_mut().zip(*line).for_each(|(mode, value)| *mode = (value / unit).into());
            transform.process_with_scratch(&mut modes, &mut scratch);
            // Noise is too weak in any one mode, so all that lies above a mode is summed.
            let mut mean_square = 0.0;
            let higher = (highest + 1..=period / 2).rev().find(|&mode| {
                mean_square += 2.0 * modes[mode].norm_sqr();
                mean_square > ROUND_OFF * ROUND_OFF
            });
            highest = higher.unwrap_or(highest);
        }
        let mut highest = [highest as f64];
        self.domain.comm.max(&mut highest);
        highest[0] as usize
    }
}
