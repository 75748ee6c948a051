//! What the processor's instruction set means for kernels.

use num_traits::Float;

use crate::{self as imhd_domain, kernel};

/// Multiplies and adds, in one instruction where there is one. Elsewhere `mul_add` would be a
/// library call, which makes a run 10 to 30 times slower.
#[derive(Clone, Copy)]
pub struct Fma {
    pub is_fused: bool,
}

impl Fma {
    /// a b + c.
    #[inline(always)]
    #[allow(clippy::disallowed_methods)]
    pub fn of<T: Float>(self, a: T, b: T, c: T) -> T {
        if self.is_fused { a.mul_add(b, c) } else { a * b + c }
    }
}

/// The one that kernels use on this processor.
#[kernel]
pub fn instruction_set() -> &'static str {
    let sets = [
        (multiversion::target::target_cfg_f!(target_feature = "avx512f"), "AVX-512"),
        (multiversion::target::target_cfg_f!(target_feature = "avx2"), "AVX2"),
        (cfg!(target_arch = "x86_64"), "SSE2"),
        (cfg!(target_arch = "aarch64"), "NEON"),
    ];
    sets.into_iter().find(|&(is_in_use, _)| is_in_use).map_or("baseline", |(_, name)| name)
}
