//! The macros. Each passes `$crate` to its procedural half, so this crate may have any name.

/// Compiles Yul while rustc runs.
///
/// As an expression it gives the bytecode, a constant `&'static [u8]`. It takes an object, a block
/// with or without its braces, or a string that holds either.
///
/// ```
/// use yul_runtime::yul;
///
/// const STORE: &[u8] = yul! { sstore(0, add(1, 2)) };
/// assert_eq!(STORE, [0x60, 0x03, 0x5f, 0x55, 0x00]);
/// assert_eq!(STORE, yul!("{ sstore(0, 3) }"));
/// ```
///
/// Around a `mod` it gives a module with `BYTECODE`, `DEPLOYED_BYTECODE`, `INIT_CODE_HASH`, `ABI`,
/// an [`ARTIFACT`](crate::Artifact), each `pub const` of the Yul, and a type for each function,
/// event, error and constructor.
///
/// ```
/// yul_runtime::yul! {
///     pub mod answer {
///         abi { function answer() external pure returns (uint256); }
///         object "Answer" {
///             code {
///                 datacopy(0, dataoffset("runtime"), datasize("runtime"))
///                 return(0, datasize("runtime"))
///             }
///             object "runtime" {
///                 code {
///                     switch shr(224, calldataload(0))
///                     case selector!(answer) { mstore(0, 42) return(0, 32) }
///                     default { revert(0, 0) }
///                 }
///             }
///         }
///     }
/// }
/// assert!(answer::BYTECODE.ends_with(answer::DEPLOYED_BYTECODE));
/// ```
///
/// Options come first in every form:
///
/// | Option | Default |
/// | --- | --- |
/// | `#![evm_version = "cancun"]` | `osaka` |
/// | `#![optimize(runs = 1000)]`, `#![optimize(steps = "…")]`, `#![optimize(false)]` | on, 200 runs |
/// | `#![size_limit = 65536]`, or 0 for none | The fork's |
/// | `#![link("file.sol:Math" = ADDRESS)]` | |
/// | `#![define(FEE = 25, OWNER = env!("OWNER"))]` | The constants' own values |
/// | `#![allow(unused_variable)]` | |
#[macro_export]
macro_rules! yul {
    ($($input:tt)*) => {
        $crate::__private::yul! { @$crate $($input)* }
    };
}

/// Compiles a file of Yul while rustc runs, and gives the bytecode as a constant `&'static [u8]`.
///
/// The path is relative to the crate's `Cargo.toml`. It is a string literal, or `concat!` and
/// `env!` of such. Editing the file, or one that it imports, rebuilds the crate.
/// The options of [`yul!`] may come first.
///
/// ```
/// use yul_runtime::include_yul;
///
/// const SMALL: &[u8] = include_yul!("contracts/counter.yul");
/// const PLAIN: &[u8] = include_yul!(#![optimize(false)] "contracts/counter.yul");
/// assert!(SMALL.len() < PLAIN.len());
/// ```
#[macro_export]
macro_rules! include_yul {
    ($($input:tt)*) => {
        $crate::__private::include_yul! { @$crate $($input)* }
    };
}
