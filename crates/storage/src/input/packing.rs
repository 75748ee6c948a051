//! From stored numbers to values, by the CF conventions and the netCDF User Guide.

use hdf5_metno::Dataset;
use hdf5_metno::types::TypeDescriptor::{Float, Integer, Unsigned};

use super::{Result, attributes};

/// What netCDF leaves in floating-point entries that were never written.
const NEVER_WRITTEN: f64 = 9.969_209_968_386_869e36;
/// The same for integers of two and four bytes. Elsewhere these are values, so they count only
/// where HDF5 was told to fill with them.
const NEVER_WRITTEN_INTEGERS: [f64; 4] = [-32_767.0, 65_535.0, -2_147_483_647.0, 4_294_967_295.0];

pub struct Packing {
    scale: f64,
    offset: f64,
    kind: Kind,
    /// Stored numbers that stand for no value, each with the attribute that says so.
    missing: Vec<(f64, &'static str)>,
    valid: [f64; 2],
    /// Some writers bound the values, where CF bounds the stored numbers.
    bounds_values: bool,
}

#[derive(Clone, Copy)]
enum Kind {
    /// It stands for one of `count` integers from `lowest` up, whichever sign it is stored with.
    Integer {
        lowest: f64,
        count: f64,
    },
    Single,
    Double,
}

impl Kind {
    fn of(dataset: &Dataset) -> Self {
        let integer = |bytes: usize, is_unsigned: bool| {
            let told = attributes::text(dataset, "_Unsigned");
            let is_unsigned = told.map_or(is_unsigned, |told| told.eq_ignore_ascii_case("true"));
            let count = 256_f64.powi(bytes as i32);
            Self::Integer { lowest: if is_unsigned { 0.0 } else { -count / 2.0 }, count }
        };
        match dataset.dtype().and_then(|kind| kind.to_descriptor()) {
            Ok(Integer(size)) => integer(size as usize, false),
            Ok(Unsigned(size)) => integer(size as usize, true),
            _ if dataset.dtype().is_ok_and(|kind| kind.size() >= 8) => Self::Double,
            _ => Self::Single,
        }
    }

    /// The number that is meant, rounded as the dataset would hold it.
    fn meant(self, number: f64) -> f64 {
        match self {
            Self::Integer { lowest, count } if number < lowest => number + count,
            Self::Integer { lowest, count } if number >= lowest + count => number - count,
            Self::Single => f64::from(number as f32),
            _ => number,
        }
    }
}

impl Packing {
    pub fn of(name: &str, dataset: &Dataset) -> Result<Self> {
        let numbers = |key: &str, count: Option<usize>| match attributes::numbers(dataset, key) {
            Some(numbers) if count.is_none_or(|count| count == numbers.len()) => Ok(numbers),
            _ if dataset.attr(key).is_err() => Ok(Vec::new()),
            _ => {
                Err(format!("the attribute {key} of {name} is not numerical, or of the wrong size"))
            }
        };
        let one = |key: &str| numbers(key, Some(1)).map(|numbers| numbers.first().copied());
        let kind = Kind::of(dataset);
        let scale = one("scale_factor")?;
        let offset = one("add_offset")?;

        let fill = dataset.dcpl().ok().and_then(|it| it.fill_value_as::<f64>());
        let is_default = |fill: &f64| {
            NEVER_WRITTEN_INTEGERS.contains(fill) && dataset.attr("_FillValue").is_err()
        };
        let mark = fill.filter(is_default).map_or(NEVER_WRITTEN, |fill| kind.meant(fill));
        let mut missing = vec![(mark, "netCDF's mark for what was never written")];
        for (key, meaning) in
            [("_FillValue", "its _FillValue"), ("missing_value", "its missing_value")]
        {
            missing.extend(numbers(key, None)?.iter().map(|&mark| (kind.meant(mark), meaning)));
        }

        let is_real = |key: &&str| {
            let kind = dataset.attr(key).and_then(|bound| bound.dtype()?.to_descriptor());
            matches!(kind, Ok(Float(_)))
        };
        let bounds_values = matches!(kind, Kind::Integer { .. })
            && ["valid_range", "valid_min", "valid_max"].iter().any(is_real);
        let bounds = match numbers("valid_range", Some(2))?[..] {
            [least, most] => [Some(least), Some(most)],
            _ => [one("valid_min")?, one("valid_max")?],
        };
        let [least, most] =
            bounds.map(|bound| bound.map(|it| if bounds_values { it } else { kind.meant(it) }));
        let valid = [least.unwrap_or(f64::NEG_INFINITY), most.unwrap_or(f64::INFINITY)];
        let scale = scale.unwrap_or(1.0);
        let offset = offset.unwrap_or(0.0);
        Ok(Self { scale, offset, kind, missing, valid, bounds_values })
    }

    /// The value, or what is stored in its place.
    pub fn unpack(&self, stored: f64) -> Result<f64> {
        let stored = self.kind.meant(stored);
        let value = stored * self.scale + self.offset;
        let bounded = if self.bounds_values { value } else { stored };
        let [least, most] = self.valid;
        if let Some((_, meaning)) = self.missing.iter().find(|&&(mark, _)| mark == stored) {
            Err(format!("missing: it holds {stored:?}, {meaning}"))
        } else if !value.is_finite() {
            Err(value.to_string())
        } else if bounded < least || bounded > most {
            Err(format!("missing: {bounded:?} is outside its valid range, {least:?} to {most:?}"))
        } else {
            Ok(value)
        }
    }

    /// The step between the values that can be stored, near one of this size.
    pub fn step(&self, size: f64) -> f64 {
        match self.kind {
            Kind::Integer { .. } => self.scale.abs(),
            Kind::Single => size * f64::from(f32::EPSILON),
            Kind::Double => size * f64::EPSILON,
        }
    }
}
