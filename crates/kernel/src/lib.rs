//! Internal to imhd-mpi: the instruction sets that kernels are compiled for.

use proc_macro::{Delimiter, Group, TokenStream, TokenTree};

const TARGETS: &str = r#"#[multiversion::multiversion(targets(
    "x86_64+avx512f+avx512vl+avx512dq+fma",
    "x86_64+avx2+fma",
))]"#;

/// Other architectures that we run on, such as 64-bit Arm, always have the instruction.
const FMA: &str = r#"#[allow(dead_code)]
const FMA: imhd_domain::Fma = imhd_domain::Fma {
    is_fused: multiversion::target::target_cfg_f!(target_feature = "fma")
        || !cfg!(target_arch = "x86_64"),
};"#;

/// Compiles a function once for each instruction set, and picks the best at run time. What it
/// calls must be inlined to share in that. In its body, `FMA` is that set's `imhd_domain::Fma`.
/// The crate must depend on `multiversion`.
#[proc_macro_attribute]
pub fn kernel(_: TokenStream, function: TokenStream) -> TokenStream {
    let parse = |code: &str| code.parse::<TokenStream>().expect("valid Rust");
    let mut tokens: Vec<TokenTree> = function.into_iter().collect();
    if let Some(TokenTree::Group(body)) = tokens.last_mut() {
        let span = body.span();
        *body = Group::new(Delimiter::Brace, [parse(FMA), body.stream()].into_iter().collect());
        body.set_span(span);
    }
    parse(TARGETS).into_iter().chain(tokens).collect()
}
