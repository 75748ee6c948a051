//! The modes as CSV.

use super::Study;
use crate::Mode;

impl Study {
    /// Without the last line's end. A scan adds its key as the last column.
    pub fn table(&self) -> String {
        let last = |text: &Option<String>| {
            text.as_ref().map_or(String::new(), |it| format!(",{}", cell(it)))
        };
        let header = format!("k,growth_rate,frequency,error{}", last(&self.key));
        let rows =
            self.rows().map(|(dispersion, Mode { k, growth_rate, frequency, error, .. })| {
                format!(
                    "{k:?},{growth_rate:.9e},{frequency:.9e},{error:.2e}{}",
                    last(&dispersion.value)
                )
            });
        [header].into_iter().chain(rows).collect::<Vec<_>>().join("\n")
    }
}

/// The user's text, which neither a reader nor a spreadsheet takes for anything else.
fn cell(text: &str) -> String {
    let looks_like_formula = text.starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
    let text = if looks_like_formula { format!("'{text}") } else { text.to_owned() };
    if text.contains([',', '"', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}
