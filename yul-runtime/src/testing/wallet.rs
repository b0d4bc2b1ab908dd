//! Accounts that have a private key.

use std::fmt;
use std::prelude::rust_2024::*;

use alloy_primitives::{Address, B256, Signature, U256, eip191_hash_message, keccak256};
use alloy_sol_types::{Eip712Domain, SolStruct};
use k256::ecdsa::SigningKey;
use revm::context_interface::transaction::{Authorization, SignedAuthorization};

use super::{Chain, InputError};

/// A private key for tests. Its signatures are deterministic, and have a low `s`.
///
/// For `ecrecover`, a signature's parts are `v_byte()`, `r()` and `s()`; `as_bytes()` gives all 65.
#[derive(Clone)]
pub struct Wallet {
    key: Box<SigningKey>,
    address: Address,
}

impl Chain {
    /// A wallet whose key is the hash of `name`, as with Foundry's `makeAddrAndKey`. It starts with a
    /// million ether, and failures show it by its name.
    ///
    /// Its address is not that of [`account`](Self::account), for which nobody has a key.
    pub fn wallet(&self, name: &str) -> Wallet {
        let wallet = Wallet::from_key(keccak256(name)).expect("no known hash is out of range");
        self.welcome(wallet.address, name);
        wallet
    }
}

impl Wallet {
    /// The wallet of any key, such as one of anvil's.
    ///
    /// # Errors
    /// If the key is zero, or not below the order of secp256k1.
    pub fn from_key(key: B256) -> Result<Self, InputError> {
        let key = SigningKey::from_slice(key.as_slice());
        let key = key.map_err(|_| {
            InputError::new("a private key must be above zero and below the curve's order")
        })?;
        let address = Address::from_private_key(&key);
        Ok(Self {
            key: Box::new(key),
            address,
        })
    }

    /// The account's address.
    pub fn address(&self) -> Address {
        self.address
    }

    /// Signs 32 bytes as they are.
    pub fn sign_hash(&self, hash: B256) -> Signature {
        let signed = self.key.sign_prehash_recoverable(hash.as_slice());
        signed.expect("the hash has 32 bytes").into()
    }

    /// Signs a message as `personal_sign` does (EIP-191).
    pub fn sign_message(&self, message: impl AsRef<[u8]>) -> Signature {
        self.sign_hash(eip191_hash_message(message))
    }

    /// Signs a struct of `sol!` as typed data (EIP-712).
    pub fn sign_typed_data(&self, data: &impl SolStruct, domain: &Eip712Domain) -> Signature {
        self.sign_hash(data.eip712_signing_hash(domain))
    }

    pub(super) fn authorize(
        &self,
        delegate: Address,
        chain_id: u64,
        nonce: u64,
    ) -> SignedAuthorization {
        let authorization = Authorization {
            chain_id: U256::from(chain_id),
            address: delegate,
            nonce,
        };
        let signature = self.sign_hash(authorization.signature_hash());
        authorization.into_signed(signature)
    }
}

impl fmt::Debug for Wallet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Wallet")
            .field("address", &self.address)
            .finish_non_exhaustive()
    }
}
