//! Formulas that do not fit the boundaries of the box.

use crate::{Case, Formula, Grid, Readable};

/// Intervals per side at whose ends a formula is sampled.
const SAMPLES: usize = 64;
/// A jump below this fraction of the formula's range is the tail of a localised profile.
const NEGLIGIBLE_JUMP: f64 = 1e-8;
/// The same for a potential's slope. The kink that the paper smooths, of sech² x at ±π, is 0.02.
const NEGLIGIBLE_KINK: f64 = 1e-3;
/// The same for a force on a wall, from where it is removed smoothly.
const NEGLIGIBLE_ON_WALL: f64 = 1e-3;
/// The step of a slope's difference, as a fraction of the box.
const SLOPE_STEP: f64 = 1e-6;
/// They narrow an interval to 1.5e-5 of the box: below any real sheet, and above [`SLOPE_STEP`].
const BISECTIONS: usize = 10;
/// What an interval with a jump must show of it: a sample may lie on the jump, and take half.
const SHARE_OF_JUMP: f64 = 0.4;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// With the highest modes that are kept along x and y.
    Potential([Option<usize>; 2]),
    Component,
    Force,
}

pub fn warnings(case @ Case { grid, .. }: &Case) -> Vec<String> {
    // A force may well be zero at the start, the middle and the end.
    let start = case.start_time().unwrap_or(0.0);
    let time = start + (case.time.end - start) / std::f64::consts::E;
    let mut warnings = Vec::new();
    for (key, formula, role) in formulas(case) {
        // Along a side of one cell nothing varies, whatever the formula says.
        for axis in (0..2).filter(|&axis| [grid.nx, grid.ny][axis] > 1) {
            let value = |along, across| {
                let [x, y] = if axis == 0 { [along, across] } else { [across, along] };
                formula.at(&[within(grid.x, x), within(grid.y, y), time])
            };
            warnings.extend(match axis {
                0 if grid.has_walls() => along_walls(&key, value).filter(|_| role == Role::Force),
                _ => across_seam(&key, role, axis, grid, value),
            });
        }
    }
    warnings
}

fn formulas(case: &Case) -> Vec<(String, &Formula, Role)> {
    let Case { initial, physics, forcing, .. } = case;
    let magnetic = Role::Potential([initial.max_mode_x, initial.max_mode_y]);
    let of_initial = initial.formulas().map(|(key, formula)| {
        let role = match key {
            "A" => magnetic,
            "phi" => Role::Potential([None; 2]),
            _ => Role::Component,
        };
        (format!("initial.{key}"), formula, role)
    });
    let others = [
        ("physics.equilibrium", &physics.equilibrium, magnetic),
        ("forcing.phi", &forcing.phi, Role::Force),
        ("forcing.A", &forcing.a, Role::Force),
    ];
    let others = others.map(|(key, formula, role)| (key.to_owned(), formula.as_ref(), role));
    let envelopes = case.random_fields().map(|(key, field)| {
        let envelope = field.and_then(|field| field.envelope.as_ref());
        (format!("{key}.envelope"), envelope, Role::Potential([None; 2]))
    });
    let all = of_initial.into_iter().chain(others).chain(envelopes);
    all.filter_map(|(key, formula, role)| Some((key, formula?, role))).collect()
}

/// `value` is a function of the fractions of the box along the axis and across it.
fn across_seam(
    key: &str,
    role: Role,
    axis: usize,
    grid: &Grid,
    value: impl Fn(f64, f64) -> f64 + Copy,
) -> Option<String> {
    let step = SLOPE_STEP * grid.lengths()[axis];
    let slope = |at, across| {
        (value(at + SLOPE_STEP, across) - value(at - SLOPE_STEP, across)) / (2.0 * step)
    };
    let (what, jump) = match (seam_jump(value, NEGLIGIBLE_JUMP), role) {
        (Some(jump), Role::Component) if jumps_inside(value, jump) => return None,
        (Some(jump), _) => (key.to_owned(), jump),
        (None, Role::Potential(max_modes)) if max_modes[axis].is_none() => {
            let kink = seam_jump(slope, NEGLIGIBLE_KINK);
            // The slope of a formula that hardly varies is round-off.
            let noise = 1e3 * f64::EPSILON * largest(fractions().map(|it| value(0.0, it))) / step;
            (
                format!("the slope of {key}"),
                kink.filter(|&it| it > noise && !jumps_inside(slope, it))?,
            )
        }
        _ => return None,
    };
    let hint = match what.as_str() {
        "initial.A" => " (a uniform field goes in initial.mean_B)",
        "initial.phi" => " (a uniform field goes in initial.mean_V)",
        _ => "",
    };
    Some(format!(
        "{what} is not periodic in {}: it jumps by {:.4} across the box, which puts a sheet at the \
         boundary{hint}",
        ["x", "y"][axis],
        Readable(jump)
    ))
}

fn along_walls(key: &str, value: impl Fn(f64, f64) -> f64 + Copy) -> Option<String> {
    let variation = range([0.0, 1.0].into_iter(), value);
    (variation > NEGLIGIBLE_ON_WALL * range(fractions(), value)).then(|| {
        format!(
            "{key} varies by {:.4} over the walls, where it must vanish: the straight line \
             between its values there is subtracted",
            Readable(variation)
        )
    })
}

fn seam_jump(value: impl Fn(f64, f64) -> f64 + Copy, negligible: f64) -> Option<f64> {
    let jump = largest(fractions().map(|across| value(1.0, across) - value(0.0, across)));
    (jump > negligible * range(fractions(), value)).then_some(jump)
}

/// Whether sheets are meant, since there is a jump of the seam's size inside the box too.
fn jumps_inside(value: impl Fn(f64, f64) -> f64, seam: f64) -> bool {
    let lines = fractions().flat_map(|across| (1..SAMPLES - 1).map(move |i| (i, across)));
    lines.into_iter().any(|(i, across)| {
        let change = |[from, to]: [f64; 2]| (value(to, across) - value(from, across)).abs();
        let steeper_half = |ends: [f64; 2]| {
            let middle = within(ends, 0.5);
            let halves = [[ends[0], middle], [middle, ends[1]]];
            Some(halves[usize::from(change(halves[1]) > change(halves[0]))])
        };
        let ends = [i, i + 1].map(|it| it as f64 / SAMPLES as f64);
        (std::iter::successors(Some(ends), |&ends| steeper_half(ends)).take(BISECTIONS + 1))
            .all(|ends| change(ends) > SHARE_OF_JUMP * seam)
    })
}

/// Of the finite values on the lines at these places along the axis.
fn range(places: impl Iterator<Item = f64>, value: impl Fn(f64, f64) -> f64 + Copy) -> f64 {
    let values = places.flat_map(|along| fractions().map(move |across| value(along, across)));
    let (lowest, highest) = (values.filter(|value| value.is_finite()))
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), it| (low.min(it), high.max(it)));
    (highest - lowest).max(0.0)
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.map(f64::abs).fold(0.0, f64::max)
}

fn fractions() -> impl Iterator<Item = f64> {
    (0..=SAMPLES).map(|i| i as f64 / SAMPLES as f64)
}

fn within([from, to]: [f64; 2], fraction: f64) -> f64 {
    from + (to - from) * fraction
}
