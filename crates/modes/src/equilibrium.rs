//! The mean along y of a state, and the ways in which it may be no steady background.

use imhd_discretisation::{Axis, Background, Damping, Scheme, Shear, Solenoidal};
use imhd_domain::{Field, Y};
use imhd_plot::range;

pub struct Equilibrium {
    pub background: Background,
    /// The largest flow or field of the part that varies along y.
    pub varying_field: f64,
    /// The same of the background. A uniform flow is only a change of frame, and does not count.
    strength: f64,
    /// The rate at which viscosity and drag change the background.
    pub flow_decay: f64,
    /// The same for resistivity.
    pub field_decay: f64,
}

impl Equilibrium {
    /// Collective.
    pub fn of(
        scheme: &Scheme,
        v: &Solenoidal,
        b: &Solenoidal,
        held_current: Option<&Field>,
    ) -> Self {
        let [flow, field] = [v, b]
            .map(|it| Shear { potential: scheme.mean_along_y(&it.potential), mean: it.mean[Y] });
        let [flow_swing, field_swing] = [&flow, &field].map(|shear| {
            let (least, most) = range(shear.values(&scheme.domain.grid));
            (most - least) / 2.0
        });
        let strength = largest(field.values(&scheme.domain.grid)).max(flow_swing);
        let varying_field = varying_part(scheme, v, &flow).max(varying_part(scheme, b, &field));

        let [flow_damping, field_damping] = scheme.model.damping();
        let swing = flow_swing.max(field_swing);
        let decay = |damping, curl, held, own_swing: f64| match own_swing {
            0.0 => 0.0,
            _ => own_swing / swing * decay_rate(scheme, damping, curl, held, own_swing),
        };
        Self {
            varying_field,
            strength,
            flow_decay: decay(flow_damping, &v.curl, None, flow_swing),
            field_decay: decay(field_damping, &b.curl, held_current, field_swing),
            background: Background { flow, field },
        }
    }

    /// The part of the state that varies along y, from 0 to 1.
    pub fn variation(&self) -> f64 {
        self.varying_field / self.varying_field.max(self.strength).max(f64::MIN_POSITIVE)
    }
}

/// The largest component of what is left of a field without its mean along y.
fn varying_part(scheme: &Scheme, whole: &Solenoidal, mean: &Shear) -> f64 {
    let mut rest = mean.spread(scheme).potential;
    rest.combine(&whole.potential, |mean, whole| whole - mean);
    let [x, y] = Axis::BOTH.map(|axis| scheme.component(&rest, [0.0; 2], axis));
    scheme.domain.largest(&x).max(scheme.domain.largest(&y))
}

/// That of a wave as steep as the layer, across which the field changes by twice `swing`, times the
/// part of the curl that is not held.
fn decay_rate(
    scheme: &Scheme,
    damping: Damping,
    curl: &Field,
    held: Option<&Field>,
    swing: f64,
) -> f64 {
    let curl = scheme.mean_along_y(curl);
    let held = held.map_or(vec![0.0; curl.len()], |held| scheme.mean_along_y(held));
    let free = largest(curl.iter().zip(held).map(|(curl, held)| curl - held));
    let steepest = largest(curl);
    if steepest == 0.0 {
        0.0
    } else {
        damping.decay_rate((steepest / swing).powi(2)) * free / steepest
    }
}

fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| value.abs().max(most))
}
