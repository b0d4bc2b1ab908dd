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

/// alloy's `sol!`. With the feature `contract`, each contract and interface also gets its instance.
#[cfg(feature = "contract")]
#[doc(hidden)]
#[macro_export]
macro_rules! __sol_contract {
    ($($declarations:tt)*) => {
        $crate::sol_types::sol! {
            #![sol(alloy_sol_types = $crate::sol_types, all_derives)]
            #![sol(alloy_contract = $crate::contract, rpc)]
            $($declarations)*
        }
    };
}

/// alloy's `sol!`. With the feature `contract`, each contract and interface also gets its instance.
#[cfg(not(feature = "contract"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __sol_contract {
    ($($declarations:tt)*) => {
        $crate::sol_types::sol! {
            #![sol(alloy_sol_types = $crate::sol_types, all_derives)]
            $($declarations)*
        }
    };
}

/// The functions that deploy an instance, as `sol!` has them, if the feature `contract` is on.
#[cfg(not(feature = "contract"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __deploy {
    ($($tokens:tt)*) => {};
}

/// The functions that deploy an instance, as `sol!` has them, if the feature `contract` is on.
#[cfg(feature = "contract")]
#[doc(hidden)]
#[macro_export]
macro_rules! __deploy {
    ($instance:ident, $bytecode:ident, $($name:ident: $ty:ty),*) => {
        impl<P, N> $instance<P, N> where
            P: $crate::contract::private::Provider<N>,
            N: $crate::contract::private::Network,
        {
            /// Deploys the contract with the constructor's arguments, and waits for its address.
            #[allow(non_snake_case, clippy::too_many_arguments)]
            pub async fn deploy(
                provider: P,
                $($name: <$ty as $crate::sol_types::SolType>::RustType),*
            ) -> $crate::contract::Result<Self> {
                self::deploy(provider, $($name),*).await
            }

            /// The transaction that deploys the contract, to give it a value or a sender.
            #[allow(non_snake_case, clippy::too_many_arguments)]
            pub fn deploy_builder(
                provider: P,
                $($name: <$ty as $crate::sol_types::SolType>::RustType),*
            ) -> $crate::contract::RawCallBuilder<P, N> {
                self::deploy_builder(provider, $($name),*)
            }
        }

        /// Deploys the contract with the constructor's arguments, and waits for its address.
        #[allow(non_snake_case, clippy::too_many_arguments)]
        pub async fn deploy<P, N>(
            provider: P,
            $($name: <$ty as $crate::sol_types::SolType>::RustType),*
        ) -> $crate::contract::Result<$instance<P, N>> where
            P: $crate::contract::private::Provider<N>,
            N: $crate::contract::private::Network,
        {
            let builder = self::deploy_builder(provider, $($name),*);
            let address = builder.deploy().await?;
            ::core::result::Result::Ok($instance::new(address, builder.provider))
        }

        /// The transaction that deploys the contract, to give it a value or a sender.
        #[allow(non_snake_case, clippy::too_many_arguments)]
        pub fn deploy_builder<P, N>(
            provider: P,
            $($name: <$ty as $crate::sol_types::SolType>::RustType),*
        ) -> $crate::contract::RawCallBuilder<P, N> where
            P: $crate::contract::private::Provider<N>,
            N: $crate::contract::private::Network,
        {
            let arguments = <($($ty,)*) as $crate::sol_types::SolType>::abi_encode_params(&($($name,)*));
            let code = [$bytecode, &arguments].concat();
            $crate::contract::RawCallBuilder::new_raw_deploy(provider, code.into())
        }
    };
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
