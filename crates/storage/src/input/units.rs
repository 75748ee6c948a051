//! Whether two `units` attributes mean the same. Nothing is ever converted.

use std::fmt;

/// Words that are written in several ways, and their symbols. The first that fits is replaced
/// first.
const SYMBOLS: [(&str, &str); 9] = [
    ("kilo", "k"),
    ("centi", "c"),
    ("milli", "m"),
    ("metre", "meter"),
    ("meters", "m"),
    ("meter", "m"),
    ("radians", "rad"),
    ("radian", "rad"),
    ("°", "deg"),
];

pub struct Units(pub(super) String);

impl Units {
    fn symbol(&self) -> String {
        let shorten = |text: String, (word, symbol)| text.replace(word, symbol);
        let symbol = SYMBOLS.into_iter().fold(self.0.trim().to_owned(), shorten);
        // By the CF conventions, degrees also carry a direction, as in degrees_east or degreeN.
        if symbol.to_lowercase().starts_with("deg") { "deg".to_owned() } else { symbol }
    }
}

impl PartialEq for Units {
    fn eq(&self, other: &Self) -> bool {
        self.symbol() == other.symbol()
    }
}

impl fmt::Display for Units {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:?}", self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spelling_and_direction_do_not_count_but_size_does() {
        let is_same = |[a, b]: [&str; 2]| Units(a.into()) == Units(b.into());
        let same = [["degrees_east", "degreeN"], ["°E", "Degrees"], ["kilometres", "km "]];
        assert!(same.into_iter().all(is_same));
        assert!(![["Mm", "mm"], ["meters", "km"], ["degrees", "rad"]].into_iter().any(is_same));
    }
}
