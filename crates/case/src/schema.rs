//! The JSON Schema of a case. It is also the reader's list of valid keys.

use std::sync::LazyLock;

use serde_json::{Value, json};

use crate::case::FORMAT_VERSION;
use crate::{FIELD_NAMES, Form, Linear, Method};

pub(crate) static SCHEMA: LazyLock<Value> = LazyLock::new(build);

/// The JSON Schema of a case, for editors.
pub fn schema() -> String {
    format!("{:#}\n", *SCHEMA)
}

fn build() -> Value {
    let mut schema = table(
        &["grid", "initial", "time"],
        json!({
            "$schema": { "type": "string", "description": "For editors; otherwise ignored." },
            "format_version": { "const": FORMAT_VERSION, "description": "The case format." },
            "description": { "type": "string", "description": "What the case is." },
            "parameters": named(number("A named number for the formulas.")),
            "grid": table(&["nx", "ny"], json!({
                "nx": whole(1, "Cells along x."),
                "ny": whole(1, "Cells along y."),
                "x": pair("The periodic interval in x. Default: [0, 2 pi]."),
                "y": pair("The periodic interval in y. Default: [0, 2 pi]."),
            })),
            "physics": table(&[], json!({
                "de": not_negative("The electron skin depth. Default: 0."),
                "viscosity": not_negative("Default: 0."),
                "resistivity": not_negative("Default: 0."),
                "hold_equilibrium": {
                    "type": "boolean",
                    "description": "Resistivity acts on J minus the initial J. Default: false.",
                },
            })),
            "initial": initial(),
            "time": time(),
            "scheme": table(&[], json!({
                "form": word(Form::NAMES, "The discretisation."),
                "space_order": { "enum": [2, 4, 6], "default": 2 },
                "time_order": { "enum": [2, 4], "default": 2 },
            })),
            "solver": table(&[], json!({
                "method": word(Method::NAMES, "All solve the same discrete equations."),
                "linear": word(Linear::NAMES, "The linear solver of picard."),
                "tolerance": positive("The relative residual in the energy norm. Default: 1e-13."),
                "anderson_depth": whole(0, "For picard; 0 is the plain iteration. Default: 5."),
            })),
            "output": output(),
        }),
    );
    schema["$schema"] = json!("https://json-schema.org/draft/2020-12/schema");
    schema["title"] = json!("An imhd-mpi case");
    schema
}

fn initial() -> Value {
    let keys = json!({
        "A": number("The magnetic potential, a formula of x and y."),
        "phi": number("The stream function, a formula of x and y."),
        "Bx": number("A formula of x and y, in place of A."),
        "By": number("A formula of x and y, in place of A."),
        "Vx": number("A formula of x and y, in place of phi."),
        "Vy": number("A formula of x and y, in place of phi."),
        "mean_B": pair("A uniform magnetic field. Default: [0, 0]."),
        "mean_V": pair("A uniform flow. Default: [0, 0]."),
        "max_mode_x": whole(0, "Drops higher Fourier modes in x of the magnetic field."),
        "max_mode_y": whole(0, "Drops higher Fourier modes in y of the magnetic field."),
        "file": {
            "type": "string",
            "description": "An HDF5 file with Vx, Vy, Bx and By, relative to the case file.",
        },
    });
    table(&[], keys)
}

fn time() -> Value {
    let stage = json!({ "until": number("When this stage ends."), "dt": positive("Its step.") });
    let keys = json!({
        "start": number("Default: 0, or the time in initial.file."),
        "end": number("When the run ends."),
        "dt": {
            "type": ["number", "string", "array"],
            "exclusiveMinimum": 0,
            "minItems": 1,
            "items": table(&["until", "dt"], stage),
            "description": "A step size, a schedule of step sizes, or \"auto\".",
        },
        "dt_min": positive("The smallest step that \"auto\" chooses."),
        "dt_max": positive("The largest step that \"auto\" chooses."),
        "accuracy": positive("For \"auto\": local error relative to the change. Default: 1e-3."),
    });
    table(&["end", "dt"], keys)
}

fn output() -> Value {
    let keys = json!({
        "snapshot_every": positive("In simulated time. Default: first and last only."),
        "history_every": positive("In simulated time. Default: every step."),
        "checkpoint_every": { "type": "string", "default": "15m", "description": "In wall time." },
        "probes": named(pair("A point at which A is recorded.")),
        "fields": {
            "type": "array",
            "minItems": 1,
            "items": { "enum": FIELD_NAMES },
            "description": "The datasets of a snapshot. Default: all.",
        },
    });
    table(&[], keys)
}

fn table(required: &[&str], keys: Value) -> Value {
    json!({
        "type": "object", "required": required, "additionalProperties": false, "properties": keys,
    })
}

/// A table whose keys the user names.
fn named(value: Value) -> Value {
    json!({ "type": "object", "additionalProperties": value })
}

/// A number, or a formula in a string.
fn number(description: &str) -> Value {
    json!({ "type": ["number", "string"], "description": description })
}

fn not_negative(description: &str) -> Value {
    json!({ "type": ["number", "string"], "minimum": 0, "description": description })
}

fn positive(description: &str) -> Value {
    json!({ "type": ["number", "string"], "exclusiveMinimum": 0, "description": description })
}

fn whole(minimum: usize, description: &str) -> Value {
    json!({ "type": ["integer", "string"], "minimum": minimum, "description": description })
}

fn pair(description: &str) -> Value {
    let items = json!({ "type": ["number", "string"] });
    json!({
        "type": "array", "minItems": 2, "maxItems": 2, "items": items, "description": description,
    })
}

fn word(names: &[&str], description: &str) -> Value {
    json!({ "enum": names, "default": names[0], "description": description })
}
