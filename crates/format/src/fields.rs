//! The fields of a snapshot. A new one takes a line in `FIELDS`, and the compiler then asks the
//! driver's `run/output.rs` for any new `Quantity`.

use Quantity::*;
use Vector::*;

#[derive(Clone, Copy)]
pub struct SnapshotField {
    pub name: &'static str,
    /// Whether its points lie half a cell ahead of the vertices, along x and along y.
    pub staggering: [bool; 2],
    pub quantity: Quantity,
}

/// What is computed from the state.
#[derive(Clone, Copy)]
pub enum Quantity {
    Flux,
    GeneralisedFlux,
    StreamFunction,
    Vorticity,
    Current,
    HeldCurrent,
    Pressure,
    AlongX(Vector),
    AlongY(Vector),
}

#[derive(Clone, Copy)]
pub enum Vector {
    Velocity,
    MagneticField,
    GeneralisedField,
}

const VERTEX: [bool; 2] = [false, false];
const X_HALF: [bool; 2] = [true, false];
const Y_HALF: [bool; 2] = [false, true];
const CENTRE: [bool; 2] = [true, true];

/// Those that `output.fields` chooses from.
pub const FIELDS: &[SnapshotField] = &[
    field("A", VERTEX, Flux),
    field("Abar", VERTEX, GeneralisedFlux),
    field("phi", VERTEX, StreamFunction),
    field("omega", VERTEX, Vorticity),
    field("J", VERTEX, Current),
    field("Vx", Y_HALF, AlongX(Velocity)),
    field("Vy", X_HALF, AlongY(Velocity)),
    field("Bx", Y_HALF, AlongX(MagneticField)),
    field("By", X_HALF, AlongY(MagneticField)),
    field("Bbarx", Y_HALF, AlongX(GeneralisedField)),
    field("Bbary", X_HALF, AlongY(GeneralisedField)),
    field("P", CENTRE, Pressure),
];

/// Written by every run that holds an equilibrium, so that a run from its snapshot holds the same.
pub const HELD_CURRENT: SnapshotField = field("held_J", VERTEX, HeldCurrent);

pub const FIELD_NAMES: [&str; FIELDS.len()] = {
    let mut names = [""; FIELDS.len()];
    let mut index = 0;
    while index < names.len() {
        names[index] = FIELDS[index].name;
        index += 1;
    }
    names
};

const fn field(name: &'static str, staggering: [bool; 2], quantity: Quantity) -> SnapshotField {
    SnapshotField { name, staggering, quantity }
}

/// That of the field with this name. All else lies on the vertices.
pub fn staggering(name: &str) -> [bool; 2] {
    FIELDS.iter().find(|field| field.name == name).map_or(VERTEX, |field| field.staggering)
}
