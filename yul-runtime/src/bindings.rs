//! What a module's bindings need beyond `sol!`.

/// Keeps its tokens if the feature `abi` is on. The procedural macro cannot see this crate's features.
#[cfg(feature = "abi")]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_abi {
    ($($tokens:tt)*) => { $($tokens)* };
}

/// Keeps its tokens if the feature `abi` is on. The procedural macro cannot see this crate's features.
#[cfg(not(feature = "abi"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_abi {
    ($($tokens:tt)*) => {};
}

/// Implements `SolCall` for a call whose result is its raw return data. Each parameter is given as
/// its field, a name to bind it to and its `SolType`.
#[doc(hidden)]
#[macro_export]
macro_rules! __raw_call {
    ($call:ident, $signature:literal, $selector:expr, $($field:tt $binding:ident: $ty:ty),*) => {
        #[allow(clippy::unused_unit)]
        const _: () = {
            use $crate::primitives::Bytes;
            use $crate::sol_types::{Result, SolCall, SolType};

            type Arguments = ($(<$ty as SolType>::RustType,)*);

            impl SolCall for $call {
                type Parameters<'a> = ($($ty,)*);
                type Token<'a> = <Self::Parameters<'a> as SolType>::Token<'a>;
                type Return = Bytes;
                type ReturnTuple<'a> = ();
                type ReturnToken<'a> = ();

                const SIGNATURE: &'static str = $signature;
                const SELECTOR: [u8; 4] = $selector;

                fn new(($($binding,)*): Arguments) -> Self {
                    Self { $($field: $binding),* }
                }

                fn tokenize(&self) -> Self::Token<'_> {
                    ($(<$ty as SolType>::tokenize(&self.$field),)*)
                }

                fn tokenize_returns(_: &Bytes) -> Self::ReturnToken<'_> {}

                fn abi_decode_returns(data: &[u8]) -> Result<Bytes> {
                    Result::Ok(Bytes::copy_from_slice(data))
                }

                fn abi_decode_returns_validate(data: &[u8]) -> Result<Bytes> {
                    Self::abi_decode_returns(data)
                }

                fn abi_encode_returns(data: &Bytes) -> $crate::__private::Vec<u8> {
                    data.to_vec()
                }
            }

            impl ::core::convert::From<Arguments> for $call {
                fn from(arguments: Arguments) -> Self {
                    SolCall::new(arguments)
                }
            }
        };
    };
}
