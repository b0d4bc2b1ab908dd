//! The test's handle to one account.

use std::format;
use std::prelude::rust_2024::*;
use std::rc::Rc;

use alloy_primitives::ruint::UintTryFrom;
use alloy_primitives::{Address, Bytes, TxKind, U256};
use alloy_sol_types::SolCall;

use super::transaction::{Action, Setup, Transaction, address_of};
use super::{Chain, Failure, Reason, Receipt, Wallet, arguments, harness};
use crate::{LinkError, Linked};

/// What the code of an account starts with if the rest is its delegate.
const EIP7702_PREFIX: [u8; 3] = [0xef, 0x01, 0x00];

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

    /// A handle whose calls give this for `origin()`, in place of their sender.
    #[must_use]
    pub fn origin(&self, origin: Address) -> Self {
        self.through(self.chain.origin(origin))
    }

    /// A handle whose calls also carry an authorization of EIP-7702, by which `wallet` delegates to
    /// `delegate`. It is signed with the right nonce each time, and holds even if the call fails.
    #[must_use]
    pub fn authorization(&self, wallet: &Wallet, delegate: Address) -> Self {
        let mut contract = self.clone();
        contract
            .chain
            .settings
            .delegations
            .push((wallet.clone(), delegate));
        contract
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

    /// A handle whose calls have this much gas, the transaction's own cost included. As with
    /// [`Chain::gas_limit`], that may be more than EIP-7825 allows.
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
        self.chain
            .send(self.transaction(Action::RawCall, data.to_vec()), true)
    }

    /// Calls one Yul function with words, and gives its results. The dispatcher need not reach it.
    ///
    /// The function runs as this account, with its storage, balance and immutables, and its changes
    /// are kept. Memory starts empty, and the call data holds the arguments. `Object.function` says
    /// which object's function is meant. The function is compiled by itself, with the artifact's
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
        let built = harness::build(
            &self.chain.world.borrow(),
            self.address,
            name,
            arguments.len(),
        );
        let (program, code) = built.map_err(|reason| Failure::without_run(&action, reason))?;
        let input = arguments.iter().flat_map(U256::to_be_bytes::<32>).collect();
        let mut transaction = self.transaction(Action::Function(code, action), input);
        transaction.program = Some(program);
        let receipt = self.chain.send(transaction, true)?;
        decode(receipt, |data| match data.as_chunks::<32>() {
            (words, []) => Ok(words.iter().copied().map(U256::from_be_bytes).collect()),
            _ => Err("it is not a whole number of words".to_owned()),
        })
    }

    /// The account's balance, in wei.
    #[track_caller]
    pub fn balance(&self) -> U256 {
        self.chain.balance(self.address)
    }

    /// The account's code.
    #[track_caller]
    pub fn code(&self) -> Bytes {
        self.chain.code(self.address)
    }

    /// One word of the account's storage.
    #[track_caller]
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

    fn transaction(&self, action: Action, input: Vec<u8>) -> Transaction {
        Transaction {
            action,
            settings: self.chain.settings.clone(),
            kind: TxKind::Call(self.address),
            input: input.into(),
            program: None,
        }
    }

    fn typed_call<C: SolCall>(
        &self,
        call: &C,
        keeps_changes: bool,
    ) -> Result<Receipt<C::Return>, Failure> {
        let transaction = self.transaction(Action::TypedCall(C::SIGNATURE), call.abi_encode());
        // The EVM would report success, and a test of the wrong address would pass.
        if let Some(reason) = self.lack_of_code() {
            let world = self.chain.world.borrow().clone();
            return Err(Failure::without_run(
                &Setup { world, transaction }.action(),
                reason,
            ));
        }
        decode(self.chain.send(transaction, keeps_changes)?, |data| {
            C::abi_decode_returns_validate(data).map_err(|error| error.to_string())
        })
    }

    fn lack_of_code(&self) -> Option<Reason> {
        let world = self.chain.world.borrow();
        let mut delegations = self.chain.settings.delegations.iter();
        let authorized = delegations.rfind(|(wallet, _)| wallet.address() == self.address);
        let code = world.state.code(self.address).and_then(|code| {
            let designated = code
                .strip_prefix(&EIP7702_PREFIX)
                .and_then(|rest| Address::try_from(rest).ok());
            match authorized.map(|(_, delegate)| *delegate).or(designated) {
                Some(delegate) => Ok((
                    world.state.code(delegate)?,
                    "the account's delegate has no code",
                )),
                None => Ok((code, "the account has no code")),
            }
        });
        let is_mocked = || world.mocks.iter().any(|mock| mock.address == self.address);
        match code {
            Ok((code, why)) => {
                (code.is_empty() && !is_mocked()).then(|| Reason::Refused(why.to_owned()))
            }
            Err(error) => Some(Reason::Database(error.0)),
        }
    }
}

fn decode<T>(
    receipt: Receipt<Bytes>,
    decoder: impl FnOnce(&[u8]) -> Result<T, String>,
) -> Result<Receipt<T>, Failure> {
    let Receipt {
        output,
        logs,
        gas_used,
        run,
    } = receipt;
    match decoder(&output) {
        Ok(output) => Ok(Receipt {
            output,
            logs,
            gas_used,
            run,
        }),
        Err(why) => Err(Failure::new(run, Reason::WrongReturn(why), gas_used)),
    }
}
