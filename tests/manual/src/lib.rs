//! The examples of the manual, as doc tests. The paths in them are relative to this package.

#[cfg(test)]
mod tables;

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {
        $(
            #[cfg(doctest)]
            #[doc = include_str!(concat!("../../../", $path))]
            struct $name;
        )*

        #[cfg(test)]
        const PAGES: &[&str] = &[$($path),*];
    };
}

pages! {
    Readme: "README.md",
    Guide: "docs/guide.md",
    Macro: "docs/macro.md",
    Composition: "docs/composition.md",
    StandardLibrary: "docs/standard-library.md",
    HandingOver: "docs/handing-over.md",
    Abi: "docs/abi.md",
    Testing: "docs/testing.md",
    Correctness: "docs/correctness.md",
    Compiler: "yul-compiler/README.md",
    Runtime: "yul-runtime/README.md",
    Released: "tests/manual/released.md",
}
