//! What is measured: contracts, each with the calls to make.

mod libraries;
mod own;
mod tokens;
mod verifier;

use alloy_sol_types::abi::TokenSeq;
use alloy_sol_types::{SolType, SolValue};
use revm::primitives::{Address, keccak256};

/// Deploys every contract.
pub const OWNER: Address = Address::repeat_byte(0xd0);
pub const ALICE: Address = Address::repeat_byte(0xa1);
pub const BOB: Address = Address::repeat_byte(0xb0);
/// A contract that answers with the selector that it was called with, as a token receiver must.
pub const RECEIVER: Address = Address::repeat_byte(0xcc);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Suite {
    Own,
    OpenZeppelin,
    Solady,
}

impl Suite {
    pub const ALL: [Self; 3] = [Self::Own, Self::OpenZeppelin, Self::Solady];

    pub fn name(self) -> &'static str {
        match self {
            Self::Own => "Yul",
            Self::OpenZeppelin => "OpenZeppelin",
            Self::Solady => "Solady",
        }
    }
}

pub enum Source {
    /// The name of a file in `tests/contracts`.
    File(&'static str),
    Text(String),
    /// The name of a contract in the suite's file in `contracts/`.
    Solidity(&'static str),
}

pub struct Case {
    pub suite: Suite,
    pub name: &'static str,
    /// Each contract with its constructor's arguments, in the order of deployment.
    pub contracts: Vec<(Source, Vec<u8>)>,
    /// The symbol, if any, that stands for the first contract's address.
    pub library: Option<&'static str>,
    pub calls: Vec<Call>,
    /// solc's optimizer takes minutes on it and then runs out of memory, so it is not tried.
    pub defeats_solcs_optimizer: bool,
}

pub struct Call {
    pub signature: &'static str,
    pub sender: Address,
    pub to: Address,
    pub value: u64,
    pub data: Vec<u8>,
    /// Stated, so that a mistake in a case cannot turn it into a measure of reverts.
    pub succeeds: bool,
}

/// A tuple of arguments. Any integer type will do for a word, since all are encoded alike.
pub trait Arguments {
    fn encode(&self) -> Vec<u8>;
}

impl<T: SolValue> Arguments for T
where
    for<'a> <T::SolType as SolType>::Token<'a>: TokenSeq<'a>,
{
    fn encode(&self) -> Vec<u8> {
        self.abi_encode_params()
    }
}

/// The address of a case's contract, by its index.
pub fn contract(index: usize) -> Address {
    OWNER.create(index as u64)
}

pub fn all() -> Vec<Case> {
    let mut cases = own::cases();
    cases.extend(libraries::cases());
    cases
}

impl Case {
    fn new(suite: Suite, name: &'static str) -> Self {
        Self {
            suite,
            name,
            contracts: Vec::new(),
            library: None,
            calls: Vec::new(),
            defeats_solcs_optimizer: false,
        }
    }

    pub fn title(&self) -> String {
        format!("{} {}", self.suite.name(), self.name)
    }

    fn deploy(mut self, source: Source, arguments: impl Arguments) -> Self {
        self.contracts.push((source, arguments.encode()));
        self
    }

    /// Adds a call from the owner to the last contract.
    fn call(&mut self, signature: &'static str, arguments: impl Arguments) -> &mut Call {
        self.calls.push(Call {
            signature,
            sender: OWNER,
            to: contract(self.contracts.len() - 1),
            value: 0,
            data: [&keccak256(signature)[..4], &arguments.encode()].concat(),
            succeeds: true,
        });
        self.calls.last_mut().expect("it was just added")
    }
}

impl Call {
    fn by(&mut self, sender: Address) -> &mut Self {
        self.sender = sender;
        self
    }

    fn reverts(&mut self) {
        self.succeeds = false;
    }
}
