//! The cases in `configs/`, compiled in.

use crate::error::{excerpt, suggestion};
use crate::{Case, CaseError};

macro_rules! configs {
    ($($name:literal),+) => {
        [$(($name, include_str!(concat!("../../../configs/", $name, ".json")))),+]
    };
}

const CONFIGS: &[(&str, &str)] = &configs!(
    "reconnection",
    "current_sheet",
    "tearing",
    "tearing_resistive",
    "alfven_wave",
    "orszag_tang",
    "loop_advection",
    "sharp_sheets",
    "coalescence",
    "reconnection_rho_s",
    "harris",
    "saturation",
    "plasmoids",
    "decaying_turbulence",
    "forced_turbulence",
    "biskamp_welter"
);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BuiltIn {
    pub name: &'static str,
    pub description: String,
    /// The file, with its comments.
    pub text: &'static str,
}

/// All built-in cases, the paper's first.
pub fn built_in_cases() -> Vec<BuiltIn> {
    CONFIGS.iter().map(describe).collect()
}

/// The built-in case of this name. The error offers the nearest name.
pub fn built_in(name: &str) -> Result<BuiltIn, CaseError> {
    CONFIGS.iter().find(|config| config.0 == name).map(describe).ok_or_else(|| {
        let names: Vec<_> = CONFIGS.iter().map(|config| config.0).collect();
        let hint = suggestion(name, &names);
        CaseError::new(format!("there is no built-in case `{}`; {hint}", excerpt(name)))
    })
}

fn describe(&(name, text): &(&'static str, &'static str)) -> BuiltIn {
    let case = Case::from_json(text).expect("the tests load every built-in case");
    BuiltIn { name, description: case.description, text }
}
