//! Which changes to a case still describe the same run.

use std::ffi::OsStr;

use crate::Case;

impl Case {
    /// The first key that keeps a run of this stored case from resuming as `new`, if any.
    pub fn resume_conflict(&self, new: &Case) -> Option<&'static str> {
        let old = self;
        let same = [
            ("grid.nx", old.grid.nx == new.grid.nx),
            ("grid.ny", old.grid.ny == new.grid.ny),
            ("grid.x", old.grid.x == new.grid.x),
            ("grid.y", old.grid.y == new.grid.y),
            ("physics.de", old.physics.de == new.physics.de),
            ("physics.viscosity", old.physics.viscosity == new.physics.viscosity),
            ("physics.resistivity", old.physics.resistivity == new.physics.resistivity),
            (
                "physics.hold_equilibrium",
                old.physics.hold_equilibrium == new.physics.hold_equilibrium,
            ),
            ("scheme.form", old.scheme.form == new.scheme.form),
            ("scheme.space_order", old.scheme.space_order == new.scheme.space_order),
            ("initial.file", file_name(old) == file_name(new)),
            ("initial.A", old.initial.a == new.initial.a),
            ("initial.phi", old.initial.phi == new.initial.phi),
            ("initial.Bx", old.initial.bx == new.initial.bx),
            ("initial.By", old.initial.by == new.initial.by),
            ("initial.Vx", old.initial.vx == new.initial.vx),
            ("initial.Vy", old.initial.vy == new.initial.vy),
            ("initial.mean_B", old.initial.mean_b == new.initial.mean_b),
            ("initial.mean_V", old.initial.mean_v == new.initial.mean_v),
            ("initial.max_mode_x", old.initial.max_mode_x == new.initial.max_mode_x),
            ("initial.max_mode_y", old.initial.max_mode_y == new.initial.max_mode_y),
            ("time.start", old.start_time() == new.start_time()),
            ("output.probes", old.output.probes == new.output.probes),
        ];
        same.into_iter().find(|(_, same)| !same).map(|(key, _)| key)
    }
}

/// Folders move, so only the file's own name counts.
fn file_name(case: &Case) -> Option<&OsStr> {
    case.initial.file.as_deref()?.file_name()
}
