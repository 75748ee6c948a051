//! From the datasets of a file to V, B and the held field on the grid. All of it is collective.

use imhd_case::{Case, Readable};
use imhd_discretisation::{Axis, Samples, Scheme, Solenoidal};
use imhd_domain::{Domain, Partition, Tile};
use imhd_format::{HELD_CURRENT, staggering};

use super::origin::Origin;
use super::seams::Profiles;
use super::{Placed, Source, refusal};
use crate::error::Result;
use crate::initial::formulas::EQUILIBRIUM;
use crate::initial::{constraints, held, names};
use crate::sampling::Vector;
use crate::{console, memory, setup};

const KEY: &str = "initial.file";

/// The copies of a field that are held at once while a file is read.
const COPIES_TO_READ: f64 = 4.0;
/// The same while the potentials of a snapshot are found on its own grid.
const COPIES_TO_SOLVE: f64 = 14.0;

/// Components that differ from a potential's by less than this part were computed from it.
const SAME_BITS: f64 = 4.0 * f64::EPSILON;

/// How far a snapshot's potential may be from that of its components, as a part of its range: by
/// the round-off of a solve.
const SAME_POTENTIAL_IN_SNAPSHOT: f64 = 1e-10;
/// In other files they differ by truncation, which is 0.1 on four points to a wave.
const SAME_POTENTIAL_ELSEWHERE: f64 = 0.2;

#[derive(Default)]
pub struct Stored {
    pub v: Option<Solenoidal>,
    pub b: Option<Solenoidal>,
    /// What the file's run held, if this one is to hold the same.
    pub held: Option<Solenoidal>,
}

impl Source<'_> {
    pub fn read(&self, case: &Case, scheme: &Scheme) -> Result<Stored> {
        let comm = &scheme.domain.comm;
        let most_values = |field: &Placed| {
            let [nx, ny] = field.lengths();
            let share = nx.div_ceil(comm.size()) as f64 * ny as f64;
            let copies = if self.origin.is_some() { COPIES_TO_SOLVE } else { COPIES_TO_READ };
            let read = field.variable.values_to_read(comm, [nx, ny]) as f64;
            (copies * share).max(COPIES_TO_READ * read)
        };
        let values = self.fields.iter().map(most_values).fold(0.0, f64::max);
        memory::require(&scheme.domain, KEY, 8.0 * values)?;
        let stored = self.read_and_carry(case, scheme)?;
        self.warn_of_seams(&self.profiles.take(), &scheme.domain.grid);
        Ok(stored)
    }

    fn read_and_carry(&self, case: &Case, scheme: &Scheme) -> Result<Stored> {
        let domain = &scheme.domain;
        let comm = &domain.comm;
        let (Some(origin), Some(writer)) = (&self.origin, &self.writer) else {
            return self.read_onto(case, scheme);
        };
        if origin.grid == domain.grid && writer.scheme.space_order == case.scheme.space_order {
            return self.read_onto(case, scheme);
        }

        // Ranks beyond the snapshot's rows have no part in its grid, and wait.
        let own = Domain::new(comm.raw(), origin.grid.clone());
        let stored = own.map(|own| self.read_onto(case, &setup::scheme(writer, own)));
        let Stored { v, b, held } = comm.agree(stored.transpose())?.unwrap_or_default();
        let carry = |field, vector| carry(field, vector, origin, scheme);
        let v = carry(v, Vector::V)?;
        let b = carry(b, Vector::B)?;
        Ok(Stored { v, b, held: carry(held, Vector::B)? })
    }

    fn read_onto(&self, case: &Case, scheme: &Scheme) -> Result<Stored> {
        let v = self.vector(Vector::V, scheme)?;
        let b = self.vector(Vector::B, scheme)?;
        let held = self.held(case, scheme, b.as_ref().map_or([0.0; 2], |b| b.mean))?;
        Ok(Stored { v, b, held })
    }

    /// The components count if the file has them, so that editing them has an effect.
    fn vector(&self, vector: Vector, scheme: &Scheme) -> Result<Option<Solenoidal>> {
        let domain = &scheme.domain;
        let names = names(vector);
        let mean = self.mean(names.mean)?;
        let potential = self.field(names.potential);
        let Some([x, y]) = self.components(vector) else {
            let Some(potential) = potential else { return Ok(None) };
            let samples = self.samples(potential, scheme)?;
            return from_potential(scheme, vector, samples, mean).map(Some);
        };
        let components = [self.samples(x, scheme)?, self.samples(y, scheme)?];
        let [x_size, y_size] = components.each_ref().map(|it| domain.largest(&it.field));

        // The components do not tell the constant in A, on which probes and the magnetic helicity
        // depend. Ā has the same.
        let abar = self.field("Abar").filter(|_| matches!(vector, Vector::B));
        let samples = potential.or(abar).map(|it| self.samples(it, scheme)).transpose()?;
        let told = samples.map(|samples| Solenoidal::from_samples(scheme, samples, mean));
        if let Some(told) =
            told.as_ref().filter(|it| self.origin.is_some() && gives(scheme, it, &components))
        {
            return Ok(Some(told.clone()));
        }
        let [nx, ny] = x.lengths().map(|length| length as f64);
        let coarseness = (domain.grid.nx as f64 / nx).max(domain.grid.ny as f64 / ny);
        let mut field = constraints::from_components(scheme, KEY, &names, components, coarseness)?;
        let Some(Solenoidal { potential: mut offset, .. }) = told else { return Ok(Some(field)) };
        let size = domain.largest(&offset);
        offset.combine(&field.potential, |told, found| told - found);
        let inertia = if potential.is_none() { scheme.model.de.powi(2) } else { 0.0 };
        let constant = domain.mean(&offset) - inertia * domain.mean(&field.curl);
        field.potential.apply(|value| value + constant);

        if let Some(Placed { variable, .. }) = potential {
            let [width, length] = domain.grid.lengths();
            let rounding = x.variable.step(x_size) * length + y.variable.step(y_size) * width;
            let part = if self.origin.is_some() {
                SAME_POTENTIAL_IN_SNAPSHOT
            } else {
                SAME_POTENTIAL_ELSEWHERE
            };
            let explained = 4.0 * (variable.step(size) + rounding)
                + part * constraints::range(domain, &field.potential);
            let difference = constraints::range(domain, &offset);
            if difference > explained {
                let name = names.potential;
                let [x, y] = names.components;
                console::warn(format!(
                    "{KEY}: {name} differs by {:.3} from the potential of {x} and {y}, which are \
                     used; remove them to use {name}",
                    Readable(difference)
                ));
            }
        }
        Ok(Some(field))
    }

    fn held(&self, case: &Case, scheme: &Scheme, mean: [f64; 2]) -> Result<Option<Solenoidal>> {
        let writer = self.writer.as_ref().filter(|writer| writer.physics.hold_equilibrium);
        let named = case.physics.equilibrium.as_ref();
        let is_new =
            named.is_some() && named != writer.and_then(|it| it.physics.equilibrium.as_ref());
        if !case.physics.hold_equilibrium || is_new {
            return Ok(None);
        } else if let Some(current) = self.field(HELD_CURRENT.name) {
            let current = self.samples(current, scheme)?.field;
            return Ok(Some(Solenoidal::from_curl(scheme, current, mean)));
        }
        let Some(writer) = writer else { return Ok(None) };
        let held = if self.origin.is_some() { held::of_earlier_run(writer, scheme)? } else { None };
        if held.is_none() && named.is_none() {
            console::warn(format!(
                "{KEY} does not tell which equilibrium its run held, so its own J is held, with any \
                 island in it; give the equilibrium in {EQUILIBRIUM}"
            ));
        }
        Ok(held)
    }

    /// The uniform field that the potential leaves out.
    fn mean(&self, name: &str) -> Result<[f64; 2]> {
        match self.file.numbers(name).map_err(|why| refusal(self.path, why))?.as_deref() {
            None => Ok([0.0; 2]),
            Some(&[x, y]) if x.is_finite() && y.is_finite() => Ok([x, y]),
            Some(_) => Err(refusal(self.path, format!("{name} is not two finite numbers"))),
        }
    }

    fn samples(&self, field: &Placed, scheme: &Scheme) -> Result<Samples> {
        let comm = &scheme.domain.comm;
        let [nx, ny] = field.lengths();
        let values = field.variable.rows(comm, [nx, ny]).map_err(|why| refusal(self.path, why))?;
        let rows = Partition::new(nx, comm.size()).range(comm.rank());
        let slab = Tile { rows, columns: 0..ny, values };
        self.profiles.borrow_mut().push(Profiles::of_slabs(field, &slab, comm));
        Ok(scheme.resample(&field.lines, staggering(&field.variable.name), slab.values))
    }
}

/// Whether the components are those of the field, as in a snapshot that nobody has edited.
fn gives(scheme: &Scheme, field: &Solenoidal, components: &[Samples; 2]) -> bool {
    Axis::BOTH.into_iter().zip(components).all(|(axis, given)| {
        let mut difference = scheme.component(&field.potential, field.mean, axis);
        difference.combine(&given.field, |own, given| own - given);
        scheme.domain.largest(&difference) <= SAME_BITS * scheme.domain.largest(&given.field)
    })
}

/// Takes a field from the snapshot's grid to the run's. Only ranks with rows there have it.
fn carry(
    field: Option<Solenoidal>,
    vector: Vector,
    origin: &Origin,
    scheme: &Scheme,
) -> Result<Option<Solenoidal>> {
    let mean = scheme.domain.comm.on_root(|| field.as_ref().map(|it| it.mean.map(f64::to_bits)));
    let Some(mean) = mean else { return Ok(None) };
    let rows = field.map(|field| field.potential.values().collect()).unwrap_or_default();
    let samples = scheme.resample(&origin.lines(names(vector).potential), [false; 2], rows);
    from_potential(scheme, vector, samples, mean.map(f64::from_bits)).map(Some)
}

fn from_potential(
    scheme: &Scheme,
    vector: Vector,
    samples: Samples,
    mean: [f64; 2],
) -> Result<Solenoidal> {
    let names = names(vector);
    let grid = &scheme.domain.grid;
    let what = format!("{KEY}: {}", names.potential);
    let mut field = constraints::from_potential(scheme, &what, samples, mean);
    if grid.walls || !grid.is_uniform() {
        let component = |axis| scheme.component(&field.potential, field.mean, axis);
        let [x, y] = Axis::BOTH.map(|axis| scheme.domain.largest(&component(axis)));
        let [x_name, _] = names.components;
        let [mean_x, _] = mean;
        constraints::require_no_mean_x(grid, KEY, x_name, mean_x, x.max(y))?;
        field.mean[Axis::X] = 0.0;
    }
    Ok(field)
}
