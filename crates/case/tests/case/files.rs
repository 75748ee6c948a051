//! Case files as people save them.

use std::time::Duration;

use imhd_case::{Case, FIELD_NAMES, Form, Linear, Method, load, parse_duration};

use crate::{MINIMAL, assert_refused, load_file, minimal};

const JSON: &str = r#"// Alfvén
{
  "description": "φ", /* block */
  "grid": { "nx": 500, "ny": 4, "x": ["-pi", "pi"] },
  "physics": { "de": 0.001, "hold_equilibrium": true },
  "initial": { "A": "cos(x)^2" },
  "time": { "end": 1, "dt": [{ "until": 0.5, "dt": 0.1 }, { "until": 1, "dt": 0.05 },] },
  "output": { "checkpoint_every": "90m", "probes": { "z": [0, 0], "a": [1, 1] } },
}
"#;

const TOML: &str = r#"# Alfvén
description = "φ"
grid = { nx = 5_00, ny = 4, x = ["-pi", "pi"] }
physics.de = 1e-3
physics.hold_equilibrium = true
initial.A = "cos(x)^2"
[time]
end = 1
dt = [{ until = 0.5, dt = 0.1 }, { until = 1, dt = 0.05 }]
[output]
checkpoint_every = 01:30:00
[output.probes]
z = [0, 0]
a = [1, 1]
"#;

#[test]
fn defaults_are_as_documented() {
    let Case { grid, physics, time, scheme, solver, output, .. } = minimal(&[]).unwrap();
    assert_eq!([grid.x, grid.y], [[0.0, std::f64::consts::TAU]; 2]);
    assert_eq!([physics.de, physics.viscosity, physics.resistivity], [0.0; 3]);
    assert_eq!((time.start, time.accuracy), (None, 1e-3));
    assert_eq!((scheme.form, scheme.space_order, scheme.time_order), (Form::Staggered, 2, 2));
    assert_eq!((solver.method, solver.linear), (Method::Auto, Linear::SuperluDist));
    assert_eq!((solver.tolerance, solver.anderson_depth), (1e-13, 5));
    assert_eq!(output.checkpoint_every, Duration::from_secs(900));
    assert_eq!(output.fields, FIELD_NAMES);
}

#[test]
fn every_syntax_encoding_and_line_end_gives_the_same_case() {
    let clean = Case::from_json(JSON).unwrap();
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.into(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        |text| text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
    ];
    for (name, text) in [("a.json", JSON), ("a.toml", TOML), ("a.txt", JSON), ("a", TOML)] {
        for (mark, end) in [("", "\n"), ("\u{FEFF}", "\r\n"), ("", "\r")] {
            for encode in encodings {
                let bytes = encode(&format!("{mark}{}", text.replace('\n', end)));
                assert_eq!(load_file(name, bytes, &[]).unwrap(), clean);
            }
        }
    }
}

#[test]
fn other_spellings_give_the_same_case() {
    for (clean, typed) in [
        ("500", "5e2"),
        ("500", "500.0"),
        ("500", "\" 500 \""),
        ("0.001", "\"1.d-3\""),
        ("0.001", ".001"),
        ("true", "\"True\""),
        ("\"pi\"", "\"PI\""),
        ("cos(x)^2", "COS(X) ** 2"),
        ("90m", "1h 30m"),
    ] {
        assert_eq!(Case::from_json(&JSON.replace(clean, typed)), Case::from_json(JSON), "{typed}");
    }
}

#[test]
fn latin_1_passes_in_a_comment_and_is_never_guessed_elsewhere() {
    let latin_1 = |text: String| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    for (name, text, line) in [("a.json", JSON, 3), ("a.toml", TOML, 2)] {
        assert_eq!(load_file(name, latin_1(text.replace('φ', "p")), &[]).unwrap().description, "p");
        let refused = load_file(name, latin_1(text.replace('φ', "é")), &[]);
        assert_refused(refused, &format!("{name}:{line}: description: this text is not UTF-8"));
    }
}

#[test]
fn slips_are_named_with_their_line() {
    for (clean, typed, expected) in [
        (
            "\"ny\": 4",
            "\"ny\": 4,\n\"nx\": 8",
            "a.json:5: grid.nx: duplicate key; it is first given at a.json:4",
        ),
        ("\"a\":", "\"z\":", "output.probes.z: duplicate key"),
        ("0.001", "1.d-3", "put the number in quotes"),
        ("\"-pi\"", "-pi", "a formula goes in quotes"),
        ("\"ny\"", "“ny”", "use straight quotes"),
        ("\"ny\": 4,", "\"ny\": 4", "a.json:4: Expected comma"),
        ("0.001", "\"0,001\"", "the decimal mark is a point"),
        ("\"description\"", "\"grid.nx\"", "write `nx` inside the table `grid`"),
    ] {
        assert_refused(load_file("a.json", JSON.replace(clean, typed), &[]), expected);
    }
    let twice = TOML.replace("end = 1", "end = 1\nend = 2");
    assert_refused(load_file("a.toml", twice, &[]), "a.toml:9: duplicate key in `end = 2`");
    let pasted = TOML.replace("end = 1", "end =\u{a0}1");
    assert_refused(load_file("a.toml", pasted, &[]), "it has a no-break space");
    for (name, text) in [("a.json", JSON), ("a.toml", TOML)] {
        assert_refused(load_file(name, format!("```\n{text}\n```"), &[]), "Markdown's fences");
    }
}

#[test]
fn what_is_no_case_is_named() {
    assert_refused(load_file("a.json", "", &[]), "the case is empty");
    assert_refused(load_file("a.json", "[1]", &[]), "a case is a table");
    assert_refused(load_file("a.h5", b"\x89HDF\r\n\x1a\n\0", &[]), "set initial.file");
    assert_refused(load_file("a.gz", b"\x1f\x8b\x08\0\0", &[]), "binary file");
    assert_refused(load_file("a.json", " ".repeat(1 << 20) + MINIMAL, &[]), "at most 1 MiB");
    assert_refused(load(env!("CARGO_MANIFEST_DIR"), &[]), "this is a folder");
}

#[test]
fn deep_nesting_is_refused_before_the_stack_ends() {
    let nested = |depth| "[".repeat(depth) + &"]".repeat(depth);
    assert_refused(load_file("a.json", nested(100), &[]), "nested more than 64 deep");
    assert_refused(load_file("a.json", nested(100_000), &[]), "nesting depth");
    assert_refused(load_file("a.toml", format!("a = {}", nested(100_000)), &[]), "a.toml:1");
    assert_refused(load_file("a.toml", "a.".repeat(100_000) + "a = 1", &[]), "a.toml:1");
    assert!(minimal(&[&format!("grid.x={}", nested(100_000))]).is_err());
}

#[test]
fn an_initial_file_lies_beside_its_case_from_any_folder() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("case.json");
    std::fs::write(&path, MINIMAL.replace("{}", r#"{"file": "start.h5"}"#)).unwrap();
    let case = load(path.to_str().unwrap(), &[]).unwrap();
    assert_eq!(case.initial.file, Some(folder.path().join("start.h5")));
    assert_eq!(case.start_time(), None);
    assert_eq!(load_file("elsewhere.json", case.to_json(), &[]).unwrap(), case);
}

#[test]
fn durations_have_units_or_slurms_forms() {
    for (text, seconds) in [
        ("100ms", 0.1),
        ("15m", 900.0),
        ("15M", 900.0),
        ("1.5h", 5400.0),
        ("30", 1800.0),
        ("30:15", 1815.0),
        ("01:30:00", 5400.0),
        ("1-12", 129_600.0),
        ("1-00:30", 88_200.0),
        ("1-00:00:01", 86_401.0),
    ] {
        assert_eq!(parse_duration(text).unwrap().as_secs_f64(), seconds, "{text}");
    }
    for text in ["", "-5m", "1:2:3:4", "1-", "1.5", "soon", "999years", "99999999999999999999s"] {
        assert!(parse_duration(text).is_err(), "{text}");
    }
}
