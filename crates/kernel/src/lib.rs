//! Internal to imhd-mpi: the instruction sets that kernels are compiled for.

use proc_macro::TokenStream;

/// Compiles a function once for each instruction set, and picks the best at run time. What it
/// calls must be inlined to share in that. The crate must depend on `multiversion`.
#[proc_macro_attribute]
pub fn kernel(_: TokenStream, function: TokenStream) -> TokenStream {
    let attribute = r#"#[multiversion::multiversion(targets(
        "x86_64+avx512f+avx512vl+avx512dq+fma",
        "x86_64+avx2+fma",
    ))]"#;
    attribute.parse::<TokenStream>().into_iter().chain([function]).collect()
}
