use imhd_case::{Case, built_in_cases};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use serde_json::json;

use crate::{load_file, load_with, schema, seeded};

/// A case is either refused in one line that says where, or reads back from its resolved form.
fn check(result: Result<Case, imhd_case::CaseError>) -> Result<(), TestCaseError> {
    match result {
        Ok(case) => prop_assert_eq!(Case::from_json(&case.to_json()), Ok(case)),
        Err(error) => prop_assert!(error.place.is_some() && !error.to_string().contains('\n')),
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn a_damaged_file_never_panics(
        case in select(built_in_cases()),
        damage in prop::collection::vec((any::<Index>(), prop::option::of(any::<u8>())), 1..4),
    ) {
        let mut bytes = case.text.as_bytes().to_vec();
        for (place, byte) in damage {
            let place = place.index(bytes.len());
            bytes.splice(place..=place, byte);
        }
        check(load_file("a.json", bytes, &[]))?;
    }

    #[test]
    fn no_toml_panics(text in "(grid|time|nx|dt|é|[0-9]|[=.,#\"'{}\\[\\]\n :_-]){0,30}") {
        check(load_file("a.toml", text, &[]))?;
    }

    #[test]
    fn any_value_for_any_key_never_panics(
        key in select(Vec::from_iter(schema::keys())),
        value in prop_oneof![
            any::<f64>().prop_map(|number| format!("{number:e}")),
            "-?[0-9]{1,3}(e-?[0-9]{1,2})?(ms|h)?",
            "(null|true|pi|[0-9,:\\[\\]{}\"'-]|\\PC){0,8}",
        ],
    ) {
        check(load_with("reconnection", &[&format!("{key}={value}")]))?;
    }

    #[test]
    fn numbers_and_text_survive_to_the_last_bit(
        de in (-300.0..50.0).prop_map(|exponent| 10_f64.powf(exponent)),
        nx in 1..100_000_usize,
        description in "[^\0\u{FFFD}]{0,20}",
    ) {
        let text = json!({
            "description": description,
            "grid": { "nx": nx, "ny": 1 },
            "physics": { "de": de },
            "initial": {},
            "time": { "end": 1, "dt": 1 },
        });
        let case = load_file("a.json", text.to_string(), &[]).unwrap();
        prop_assert_eq!((case.physics.de, case.grid.nx, &case.description), (de, nx, &description));
        check(Ok(case))?;
    }
}
