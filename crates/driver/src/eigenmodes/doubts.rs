//! The warnings about modes that have been found.

use imhd_case::{Case, Readable};
use imhd_modes::{Equilibrium, Mode, Verdict};

/// Beyond this `Equilibrium::variation`, a state is more than a seed on its mean.
const LARGEST_SEED: f64 = 0.05;

pub fn doubts(case: &Case, equilibrium: &Equilibrium, modes: &[&Mode]) -> Vec<String> {
    let mut doubts = Vec::from_iter(unresolved_background(modes));
    doubts.extend(unresolved(modes));
    if equilibrium.variation() > LARGEST_SEED {
        doubts.push(format!(
            "the initial state varies along y by {:.0}% of its field, so its mean along y, whose \
             modes these are, is no background for it. A sheet or a layer must lie along y",
            100.0 * equilibrium.variation()
        ));
    }
    let growing = modes.iter().copied().filter(|mode| mode.grows());
    doubts
        .extend(Mode::fastest(growing).into_iter().flat_map(|it| unsteady(case, equilibrium, it)));
    doubts
}

fn unresolved_background(modes: &[&Mode]) -> Option<String> {
    modes.iter().any(|mode| !mode.resolves_background).then(|| {
        "the background is not resolved, so a faster mode may be missing. If it varies within a \
         few cells, raise grid.nx or crowd the cells with grid.x_spacing. If it has many layers, \
         take a box with fewer"
            .to_owned()
    })
}

fn unresolved(modes: &[&Mode]) -> Option<String> {
    let unresolved =
        modes.iter().copied().filter(|mode| mode.grows() && mode.verdict == Verdict::Unresolved);
    let mode = Mode::fastest(unresolved.clone())?;
    let others = match unresolved.count() - 1 {
        0 => String::new(),
        count => format!(", like {count} more"),
    };
    let meaning =
        if mode.error < mode.growth_rate / 2.0 { "" } else { ", so it may be the grid's own" };
    Some(format!(
        "the mode at k = {:.4} is not resolved{others}: its growth rate {:.3} has the error \
         {:.2}{meaning}. Raise grid.nx or scheme.space_order, or crowd the cells with grid.x_spacing",
        Readable(mode.k),
        Readable(mode.growth_rate),
        Readable(mode.error)
    ))
}

/// A formula for a force is taken to be there to keep its field up.
fn unsteady(case: &Case, equilibrium: &Equilibrium, fastest: &Mode) -> Vec<String> {
    let is_field_kept = case.forcing.a.is_some();
    let is_flow_kept = case.forcing.phi.is_some() || case.physics.hold_flow;
    let causes = [
        ("resistivity", equilibrium.field_decay, is_field_kept, "physics.hold_equilibrium"),
        ("viscosity or drag", equilibrium.flow_decay, is_flow_kept, "physics.hold_flow"),
    ];
    let too_fast =
        causes.into_iter().filter(|&(_, rate, is_kept, _)| rate > fastest.growth_rate && !is_kept);
    let warning = |(cause, rate, _, remedy)| {
        format!(
            "{cause} changes the background at the rate {:.2}, faster than the mode grows ({:.2}). A \
             run will not show this growth unless {remedy} keeps the background steady",
            Readable(rate),
            Readable(fastest.growth_rate)
        )
    };
    too_fast.map(warning).collect()
}
