//! Runs' folders that are written from formulas.

use std::f64::consts::{PI, TAU};
use std::fs;
use std::path::{Path, PathBuf};

use hdf5_metno::File;
use serde_json::{Value, json};

pub const RATE: f64 = 0.25;

/// The sheet A = cos x + ε(t) cos y, where ε grows exponentially.
pub struct Sheet {
    pub nx: usize,
    pub ny: usize,
    pub times: &'static [f64],
    pub fields: &'static [&'static str],
    /// Multiplies every field.
    pub strength: f64,
    pub mean_v: [f64; 2],
    pub mean_b: [f64; 2],
    pub rate: f64,
    /// These two go into the case, and change nothing else.
    pub de: f64,
    pub rho_s: f64,
}

pub const SHEET: Sheet = Sheet {
    nx: 128,
    ny: 16,
    times: &[0.0, 48.0],
    fields: &["A"],
    strength: 1.0,
    mean_v: [0.0; 2],
    mean_b: [0.0; 2],
    rate: RATE,
    de: 0.1,
    rho_s: 0.0,
};

impl Sheet {
    pub fn amplitude(&self, time: f64) -> f64 {
        1e-6 * (self.rate * time).exp()
    }

    pub fn write(&self, folder: PathBuf) -> PathBuf {
        fs::create_dir_all(folder.join("snapshots")).unwrap();
        let grid = json!({ "nx": self.nx, "ny": self.ny, "x": [-PI, PI], "y": [-PI, PI] });
        let case = json!({
            "description": "<b>A sheet</b> & more",
            "grid": grid,
            "physics": { "de": self.de, "rho_s": self.rho_s },
            "initial": { "A": "cos(x)" },
            "time": { "end": 48, "dt": 1 }
        });
        fs::write(folder.join("case.json"), case.to_string()).unwrap();
        fs::write(folder.join("history.csv"), self.history()).unwrap();
        for (number, &time) in self.times.iter().enumerate() {
            self.write_snapshot(&snapshot(&folder, number), time);
        }
        folder
    }

    /// The energy is 8 and is dissipated. It and the helicity are off by 8e-9 and 16e-9 at t = 7.
    fn history(&self) -> String {
        let helicity_rate =
            TAU * TAU * (self.mean_v[0] * self.mean_b[1] - self.mean_v[1] * self.mean_b[0]);
        let mut text =
            "step,time,iterations,energy,dissipated_energy,magnetic_helicity,A_x_point\n"
                .to_owned();
        for step in 0..=48 {
            let time = f64::from(step);
            let error = if step == 7 { 8e-9 } else { 0.0 };
            let [energy, dissipated, helicity, probe] = [
                8.0 - time / 16.0 + error,
                time / 16.0,
                3.0 + helicity_rate * time - 2.0 * error,
                1.0 - self.amplitude(time),
            ]
            .map(|value| self.strength * value);
            text += &format!("{step},{time},5,{energy},{dissipated},{helicity},{probe}\n");
        }
        text
    }

    fn write_snapshot(&self, path: &Path, time: f64) {
        let file = new_snapshot(path, time, self.mean_v, self.mean_b);
        let at = |index: usize, cells: usize| TAU * index as f64 / cells as f64 - PI;
        let value = |k: usize| {
            at(k % self.nx, self.nx).cos() + self.amplitude(time) * at(k / self.nx, self.ny).cos()
        };
        let values: Vec<f64> = (0..self.nx * self.ny).map(|k| self.strength * value(k)).collect();
        for &name in self.fields {
            let dataset = file.new_dataset::<f64>().shape([self.ny, self.nx]).create(name);
            dataset.unwrap().write_raw(&values).unwrap();
        }
        let x: Vec<f64> = (0..self.nx).map(|i| at(i, self.nx)).collect();
        file.new_dataset::<f64>().shape(self.nx).create("x").unwrap().write_raw(&x).unwrap();
    }
}

/// A formula of x, y and t.
pub type Formula<'a> = &'a dyn Fn(f64, f64, f64) -> f64;
pub const CELLS: usize = 32;

/// Any run on [0, 2π)², with a snapshot at each of `times`, and ten rows of history up to the next.
pub struct FormulaRun<'a> {
    pub physics: Value,
    pub mean_v: [f64; 2],
    pub times: &'a [f64],
    pub fields: &'a [(&'a str, Formula<'a>)],
    pub columns: &'a [(&'a str, &'a dyn Fn(f64) -> f64)],
}

impl Default for FormulaRun<'_> {
    fn default() -> Self {
        let physics = json!({ "resistivity": 1e-3 });
        Self {
            physics,
            mean_v: [0.0; 2],
            times: &[0.0, 10.0, 20.0, 30.0],
            fields: &[],
            columns: &[],
        }
    }
}

impl FormulaRun<'_> {
    pub fn write(&self, folder: PathBuf) -> PathBuf {
        fs::create_dir_all(folder.join("snapshots")).unwrap();
        let grid = json!({ "nx": CELLS, "ny": CELLS });
        let case = json!({ "grid": grid, "physics": self.physics, "initial": {}, "time": { "end": 99, "dt": 1 } });
        fs::write(folder.join("case.json"), case.to_string()).unwrap();
        fs::write(folder.join("history.csv"), self.history()).unwrap();
        let at = |index: usize| TAU * index as f64 / CELLS as f64;
        for (number, &time) in self.times.iter().enumerate() {
            let file = new_snapshot(&snapshot(&folder, number), time, self.mean_v, [0.0; 2]);
            for (name, formula) in self.fields {
                let values =
                    (0..CELLS * CELLS).map(|k| formula(at(k % CELLS), at(k / CELLS), time));
                let dataset = file.new_dataset::<f64>().shape([CELLS; 2]).create(*name);
                dataset.unwrap().write_raw(&values.collect::<Vec<_>>()).unwrap();
            }
        }
        folder
    }

    fn history(&self) -> String {
        let between = |pair: &[f64]| {
            (0..10).map(|k| pair[0] + 0.1 * f64::from(k) * (pair[1] - pair[0])).collect::<Vec<_>>()
        };
        let times = self.times.windows(2).flat_map(between).chain(self.times.last().copied());
        let mut text = "step,time,energy".to_owned();
        self.columns.iter().for_each(|(name, _)| text += &format!(",{name}"));
        for (step, time) in times.enumerate() {
            text += &format!("\n{step},{time},1");
            self.columns.iter().for_each(|(_, value)| text += &format!(",{}", value(time)));
        }
        text + "\n"
    }
}

fn new_snapshot(path: &Path, time: f64, mean_v: [f64; 2], mean_b: [f64; 2]) -> File {
    let file = File::create(path).unwrap();
    file.new_attr::<f64>().create("time").unwrap().write_scalar(&time).unwrap();
    file.new_attr::<u32>().create("format_version").unwrap().write_scalar(&1).unwrap();
    for (name, mean) in [("mean_V", mean_v), ("mean_B", mean_b)] {
        file.new_attr::<f64>().shape(2).create(name).unwrap().write_raw(&mean).unwrap();
    }
    file
}

pub fn snapshot(run: &Path, number: usize) -> PathBuf {
    run.join(format!("snapshots/{number:06}.h5"))
}

/// Adds `change` to one value of a field.
pub fn disturb(path: &Path, field: &str, change: f64) {
    let dataset = File::open_rw(path).unwrap().dataset(field).unwrap();
    let mut values: Vec<f64> = dataset.read_raw().unwrap();
    values[5] += change;
    dataset.write_raw(&values).unwrap();
}
