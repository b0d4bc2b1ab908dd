//! The test's handle to one account.

use std::format;
use std::prelude::rust_2024::*;
use std::rc::Rc;
use std::sync::Arc;

use alloy_primitives::ruint::UintTryFrom;
use alloy_primitives::{Address, Bytes, TxKind, U256};
use alloy_sol_types::SolCall;

use super::transaction::{Transaction, address_of};
use super::{Chain, Failure, Reason, Receipt, arguments};
use crate::{LinkError, Linked};

/// An account on a [`Chain`], with the sender, the value and the gas limit of the calls to it.
///
/// At first the sender and the gas limit are those of the handle that made it, and the value is zero.
#[derive(Clone, Debug)]
pub struct Contract {
    pub(super) chain: Chain,
    pub(super) address: Address,
    pub(super) deployment: Option<Rc<Receipt<Bytes>>>,
}

/// Calls one Yul function of an artifact on a chain of its own, where no constructor has run.
///
/// See [`Contract::call_function`], which calls it on a deployed contract's state.
///
/// # Errors
/// If there is no such function, it takes another number of arguments, or it fails.
pub fn call_function(
    artifact: impl TryInto<Linked, Error: Into<LinkError>>,
    name: &str,
    arguments: impl IntoIterator<Item = U256>,
) -> Result<Vec<U256>, Failure> {
    let contract = Chain::new().install(address_of("contract"), artifact)?;
    Ok(contract.call_function(name, arguments)?.output)
}

impl Contract {
    /// The account's address.
    pub fn address(&self) -> Address {
        self.address
    }

    /// The receipt of the deployment, whose output is the code, if this handle came from one.
    pub fn deployment(&self) -> Option<&Receipt<Bytes>> {
        self.deployment.as_deref()
    }

    /// A handle that calls from `sender`, which may be any address, a contract's too.
    #[must_use]
    pub fn sender(&self, sender: Address) -> Self {
        self.through(self.chain.sender(sender))
    }

    /// A handle that sends `wei` along with each call.
    ///
    /// # Panics
    /// If `wei` is negative.
    #[must_use]
    #[track_caller]
    pub fn value<T>(&self, wei: T) -> Self
    where
        U256: UintTryFrom<T>,
    {
        self.through(self.chain.value(wei))
    }

    /// A handle whose calls have this much gas, the transaction's own cost included.
    #[must_use]
    pub fn gas_limit(&self, gas: u64) -> Self {
        self.through(self.chain.gas_limit(gas))
    }

    /// Sends a transaction, and decodes what it returns.
    ///
    /// # Errors
    /// If it fails, the account has no code, or what it returns is not of the declared type.
    pub fn call<C: SolCall>(&self, call: C) -> Result<Receipt<C::Return>, Failure> {
        self.typed_call(&call, true)
    }

    /// Runs a call for its result alone and drops its changes, as `eth_call` does.
    ///
    /// # Errors
    /// As [`call`](Self::call).
    pub fn view<C: SolCall>(&self, call: C) -> Result<C::Return, Failure> {
        Ok(self.typed_call(&call, false)?.output)
    }

    /// Sends a transaction with any call data, or with none.
    ///
    /// # Errors
    /// If it fails.
    pub fn call_raw(&self, data: &[u8]) -> Result<Receipt<Bytes>, Failure> {
        let action = format!("the call to {}", self.name());
        self.run(self.transaction(action, data.to_vec()))
    }

    /// Calls one Yul function with words, and gives its results. The dispatcher need not reach it.
    ///
    /// The function runs as this account, with its storage, balance and immutables, and its changes
    /// are kept. Memory starts empty, and the call data holds the arguments. `Object.function` says
    /// which object's function is meant. Each call compiles the function anew, with the artifact's
    /// options.
    ///
    /// # Errors
    /// If there is no such function, it takes another number of arguments, or it fails.
    pub fn call_function(
        &self,
        name: &str,
        arguments: impl IntoIterator<Item = U256>,
    ) -> Result<Receipt<Vec<U256>>, Failure> {
        let arguments: Vec<U256> = arguments.into_iter().collect();
        let shown: Vec<String> = arguments.iter().copied().map(arguments::number).collect();
        let action = format!("{name}({})", shown.join(", "));
        let directory = Arc::clone(&self.chain.world.borrow().directory);
        let Some(program) = directory.owners.get(&self.address) else {
            let why = format!("{} was not deployed from an artifact", self.name());
            return Err(Failure::refused(&action, why));
        };
        let (harness, code) = program
            .harness(name, &arguments, &self.code())
            .map_err(|why| Failure::refused(&action, why))?;
        let input = arguments.iter().flat_map(U256::to_be_bytes::<32>).collect();
        let receipt = self.run(Transaction {
            program: Some(Arc::new(harness)),
            substitute: Some(code),
            ..self.transaction(action.clone(), input)
        })?;
        decode(receipt, action, |data| match data.as_chunks::<32>() {
            (words, []) => Ok(words.iter().copied().map(U256::from_be_bytes).collect()),
            _ => Err("it is not a whole number of words".to_owned()),
        })
    }

    /// The account's balance, in wei.
    pub fn balance(&self) -> U256 {
        self.chain.balance(self.address)
    }

    /// The account's code.
    pub fn code(&self) -> Bytes {
        self.chain.code(self.address)
    }

    /// One word of the account's storage.
    pub fn storage(&self, slot: U256) -> U256 {
        self.chain.storage(self.address, slot)
    }

    /// Sets one word of the account's storage.
    pub fn set_storage(&self, slot: U256, word: U256) {
        self.chain.set_storage(self.address, slot, word);
    }

    fn through(&self, chain: Chain) -> Self {
        Self {
            chain,
            ..self.clone()
        }
    }

    fn name(&self) -> String {
        self.chain.world.borrow().directory.name(self.address)
    }

    fn transaction(&self, action: String, input: Vec<u8>) -> Transaction {
        let kind = TxKind::Call(self.address);
        Transaction::new(action, self.chain.settings, kind, input)
    }

    fn run(&self, transaction: Transaction) -> Result<Receipt<Bytes>, Failure> {
        transaction.run(&mut self.chain.world.borrow_mut())
    }

    fn typed_call<C: SolCall>(
        &self,
        call: &C,
        keeps_changes: bool,
    ) -> Result<Receipt<C::Return>, Failure> {
        let input = call.abi_encode();
        let directory = Arc::clone(&self.chain.world.borrow().directory);
        let shown = arguments::describe(C::SIGNATURE, &[], &input[4..], &directory);
        let shown = shown.as_deref().unwrap_or(C::SIGNATURE);
        let action = format!("{}.{shown}", self.name());
        // The EVM would report success, and a test of the wrong address would pass.
        if self.code().is_empty() {
            return Err(Failure::refused(&action, "the account has no code"));
        }
        let receipt = self.run(Transaction {
            keeps_changes,
            ..self.transaction(action.clone(), input)
        })?;
        decode(receipt, action, |data| {
            C::abi_decode_returns_validate(data).map_err(|error| error.to_string())
        })
    }
}

fn decode<T>(
    receipt: Receipt<Bytes>,
    action: String,
    decoder: impl FnOnce(&[u8]) -> Result<T, String>,
) -> Result<Receipt<T>, Failure> {
    match decoder(&receipt.output) {
        Ok(output) => Ok(Receipt {
            output,
            logs: receipt.logs,
            gas_used: receipt.gas_used,
            recording: receipt.recording,
        }),
        Err(why) => Err(Failure::new(
            action,
            Reason::WrongReturn(why),
            receipt.output,
            receipt.gas_used,
            receipt.recording,
        )),
    }
}
