//! The one error of this crate, and the wording that its messages share.

/// What is wrong with a case. It prints as `case.json:3: grid.nx: what is wrong`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{}{message}", prefix(place), prefix(key))]
pub struct CaseError {
    /// The file and line, or the `--set` option.
    pub place: Option<String>,
    /// The dotted path of the key at fault.
    pub key: Option<String>,
    pub message: String,
}

fn prefix(part: &Option<String>) -> String {
    part.as_ref().map_or_else(String::new, |part| format!("{part}: "))
}

impl CaseError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { place: None, key: None, message: message.into() }
    }

    pub(crate) fn at(self, place: impl ToString) -> Self {
        Self { place: Some(place.to_string()), ..self }
    }

    pub(crate) fn for_key(self, key: &str) -> Self {
        Self { key: (!key.is_empty()).then(|| excerpt(key)), ..self }
    }
}

/// The user's text, cut short and without control characters, fit for a one-line message.
pub(crate) fn excerpt(text: &str) -> String {
    const LENGTH: usize = 100;
    let shown = text.chars().take(LENGTH).map(|c| if c.is_control() { ' ' } else { c });
    shown.chain(text.chars().nth(LENGTH).map(|_| '…')).collect()
}

/// The valid name that `word` most likely stands for.
pub(crate) fn nearest<'a>(word: &str, names: &[&'a str]) -> Option<&'a str> {
    /// Of the two likenesses together, which are 1 each for the same word.
    const ALIKE: f64 = 1.1;
    let word = excerpt(word).to_lowercase();
    let likeness = |name: &str| {
        let name = name.to_lowercase();
        // Edit distance finds slips of the finger, and Jaro–Winkler finds abbreviations.
        strsim::normalized_damerau_levenshtein(&word, &name) + strsim::jaro_winkler(&word, &name)
    };
    let scored = names.iter().rev().map(|&name| (likeness(name), name));
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 >= ALIKE).map(|best| best.1)
}

/// Ends a message about an unknown `word`: the nearest name, or else all of them.
pub(crate) fn suggestion(word: &str, names: &[&str]) -> String {
    match nearest(word, names) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("expected one of {}", names.join(", ")),
    }
}
