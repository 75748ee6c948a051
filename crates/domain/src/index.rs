//! Indices for pairs, which say what the two halves are: `mean_v[X]`, or `energies[FIELD]`.

use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axis {
    X,
    Y,
}

/// The flow has the potential φ and the curl ω. The magnetic field has A or Ā, and J.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unknown {
    Flow,
    Field,
}

pub const FLOW: Unknown = Unknown::Flow;
pub const FIELD: Unknown = Unknown::Field;

macro_rules! index_of_pairs {
    ($index:ty, $both:expr) => {
        impl $index {
            pub const BOTH: [Self; 2] = $both;

            pub fn other(self) -> Self {
                Self::BOTH[1 - self as usize]
            }
        }

        impl<T> Index<$index> for [T; 2] {
            type Output = T;

            #[inline(always)]
            fn index(&self, index: $index) -> &T {
                &self[index as usize]
            }
        }

        impl<T> IndexMut<$index> for [T; 2] {
            #[inline(always)]
            fn index_mut(&mut self, index: $index) -> &mut T {
                &mut self[index as usize]
            }
        }
    };
}

index_of_pairs!(Axis, [Axis::X, Axis::Y]);
index_of_pairs!(Unknown, [FLOW, FIELD]);
