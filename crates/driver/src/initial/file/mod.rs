//! Initial fields from `initial.file`.
//!
//! The file is first understood without MPI: `placement` finds where its points lie in the box,
//! `origin` whether it is a snapshot, and `time` when it was taken. `fields` then reads it.

mod fields;
mod origin;
mod placement;
mod seams;
mod time;

use std::cell::RefCell;
use std::fmt::Display;
use std::path::Path;

use imhd_case::Case;
use imhd_discretisation::Line;
use imhd_domain::Grid;
use imhd_format::{HELD_CURRENT, check_version, staggering};
use imhd_storage::{InputFile, Variable, synchronise};

use super::{formulas, names};
use crate::error::{Error, Result};
use crate::sampling::Vector;
use crate::{console, setup};
use origin::Origin;
use seams::Profiles;

/// The datasets that a state is made of. Ā only serves for its constant.
const DATASETS: [&str; 8] = ["Vx", "Vy", "phi", "Bx", "By", "A", "Abar", HELD_CURRENT.name];

/// Why a file cannot be used.
type Verdict<T> = std::result::Result<T, String>;

/// An open file that suits the case.
pub struct Source<'a> {
    path: &'a Path,
    file: InputFile,
    fields: Vec<Placed>,
    /// The case that wrote the file, if it is a snapshot.
    writer: Option<Case>,
    /// The snapshot's own grid, if the fields are to be made there first.
    origin: Option<Origin>,
    /// Of the fields that have been read.
    profiles: RefCell<Vec<Profiles>>,
    pub time: Option<f64>,
}

/// A field, and where its points lie along x and y.
struct Placed {
    variable: Variable,
    lines: [Line; 2],
}

impl Placed {
    /// Along x and y, without a last point that repeats the first.
    fn lengths(&self) -> [usize; 2] {
        self.lines.each_ref().map(|line| line.points().len())
    }
}

impl<'a> Source<'a> {
    /// `None` if the case has no file.
    pub fn open(case: &'a Case) -> Result<Option<Self>> {
        let Some(path) = &case.initial.file else { return Ok(None) };
        let file = InputFile::open(path, &DATASETS).map_err(|why| refusal(path, why))?;
        let version = file.numbers("format_version").map_err(|why| refusal(path, why))?;
        if let Some(&[version]) = version.as_deref() {
            let newer = |error| Error::input(format!("initial.file: {error}"));
            check_version(path, version as u64).map_err(newer)?;
        }
        Self::understand(case, path, file, version.is_some())
            .map(Some)
            .map_err(|why| refusal(path, why))
    }

    fn understand(case: &Case, path: &'a Path, file: InputFile, is_ours: bool) -> Verdict<Self> {
        if is_ours && file.text("record").is_some() {
            return Err("this is a checkpoint, which only --resume reads; name a snapshot".into());
        }
        let variables = variables(case, &file)?;
        let time = time::start(case, &file, &variables, is_ours)?;
        let grid = setup::grid(case);
        let writer = file.text("case").and_then(|text| Case::from_json(&text).ok());
        let origin = writer.as_ref().and_then(|writer| Origin::of(writer, &variables, &grid));
        let lines = match &origin {
            Some(origin) => variables.iter().map(|it| origin.lines(&it.name)).collect(),
            None => placement::place(&variables, &grid, is_ours)?,
        };
        let placed = variables.into_iter().zip(lines);
        let fields = placed.map(|(variable, lines)| Placed { variable, lines }).collect();
        let source =
            Self { path, file, fields, writer, origin, profiles: RefCell::default(), time };
        source.describe(case);
        // A run looks at the values as its ranks read them. `check` starts no MPI, and ends here.
        if !mpi::environment::is_initialized() {
            source.inspect(&grid)?;
        }
        Ok(source)
    }

    /// Tells what will happen to the fields on their way to the grid.
    fn describe(&self, case: &Case) {
        let grid = setup::grid(case);
        let first = &self.fields[0];
        let [nx, ny] = first.lengths();
        if [nx, ny] != [grid.nx, grid.ny] {
            console::note(format!("initial.file has {nx} × {ny} points, and is interpolated"));
        }
        placement::note_wrapping(&first.lines, &grid);
    }

    /// Goes through all values, and finds what a run would find in them.
    fn inspect(&self, grid: &Grid) -> Verdict<()> {
        let mut profiles = Vec::new();
        for field in &self.fields {
            let mut own = Profiles::new(field);
            for tile in field.variable.tiles(field.lengths()) {
                own.add(&tile?);
            }
            profiles.push(own);
        }
        self.warn_of_seams(&profiles, grid);
        Ok(())
    }

    fn warn_of_seams(&self, profiles: &[Profiles], grid: &Grid) {
        let is_smooth = match &self.origin {
            Some(origin) => [origin.is_smooth_along_x(grid), true],
            None => [grid.walls, false],
        };
        for vector in [Vector::V, Vector::B] {
            let names = names(vector);
            let has_components = self.components(vector).is_some();
            let used = if has_components { &names.components[..] } else { &[names.potential] };
            let profiles: Vec<_> = profiles.iter().filter(|it| used.contains(&&*it.name)).collect();
            seams::warn(&profiles, is_smooth);
        }
    }

    fn field(&self, name: &str) -> Option<&Placed> {
        self.fields.iter().find(|field| field.variable.name == name)
    }

    fn components(&self, vector: Vector) -> Option<[&Placed; 2]> {
        let [x, y] = names(vector).components.map(|name| self.field(name));
        Some([x?, y?])
    }
}

/// Those that the run needs. Never empty.
fn variables(case: &Case, file: &InputFile) -> Verdict<Vec<Variable>> {
    let open = |name: &str| file.variable(name, staggering(name));
    let mut variables = Vec::new();
    for vector in [Vector::V, Vector::B] {
        let names = names(vector);
        let [x_name, y_name] = names.components;
        let potential = open(names.potential)?;
        let needed = format!("{x_name} and {y_name}, or {}, are needed", names.potential);
        match (open(x_name)?, open(y_name)?, &potential) {
            (Some(x), Some(y), _) => {
                let [x_units, y_units] = [&x, &y].map(|it| it.units());
                if let Some((ours, theirs)) = x_units.zip(y_units).filter(|(x, y)| x != y) {
                    return Err(format!("{x_name} is in {ours}, but {y_name} in {theirs}"));
                }
                variables.extend([x, y]);
            }
            (.., Some(_)) => {}
            (Some(_), None, _) => return Err(format!("there is no dataset {y_name}; {needed}")),
            (None, Some(_), _) => return Err(format!("there is no dataset {x_name}; {needed}")),
            _ if formulas::gives(case, vector)
                && !(matches!(vector, Vector::B) && variables.is_empty()) => {}
            _ => {
                return Err(format!(
                    "there is no dataset {x_name} or {potential}, but {}; {needed}, unless \
                     initial.{potential} gives that field (0 for none)",
                    file.contents(),
                    potential = names.potential
                ));
            }
        }
        variables.extend(potential);
    }
    if variables.iter().all(|it| it.name != "A") {
        variables.extend(open("Abar")?);
    }
    if case.physics.hold_equilibrium {
        variables.extend(open(HELD_CURRENT.name)?);
    }
    synchronise(&mut variables)?;
    Ok(variables)
}

fn refusal(path: &Path, why: impl Display) -> Error {
    Error::input(format!("initial.file: {}: {why}", path.display()))
}
