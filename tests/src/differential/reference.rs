//! Runs a case in the interpreter.

use std::collections::BTreeSet;

use yul_compiler::interpret::{
    Address, Host, Interpreter, Message, Program, Query, Receipt, Status, Stopped,
};
use yul_compiler::{Span, U256};

use super::world::{self, BLOCK_NUMBER, CHAIN_ID, IDENTITY, INSTALLED, LIBRARIES, SENDER};
use super::{Case, Observation};

/// Hardly any generated call gets there, other than by an endless loop.
const STEP_LIMIT: u64 = 200_000;
const MEMORY_LIMIT: usize = 1 << 20;
/// An access that ends beyond this must fail. Between the two limits, either outcome is right.
const UNAFFORDABLE_MEMORY: u64 = 1 << 24;
/// What `memoryguard` sets aside here. Compiled code sets aside less, so a program that depends on
/// the amount is found out.
const RESERVED_MEMORY: usize = 0x4000;

/// What compiled code must do in one transaction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expectation {
    /// Just this.
    Exactly(Observation),
    /// Run out of gas, in a loop that does not end.
    OutOfGas,
    /// Fail in any way, unless the access that runs out of gas is a read that nothing uses.
    FailsOnMemory,
    /// The interpreter cannot tell, and this is the last expectation.
    Unknown(Stopped),
}

/// What the interpreter made of a case.
#[derive(Clone, Debug)]
pub struct Reference {
    /// For the deployment, if there is one, and then each call.
    pub expectations: Vec<Expectation>,
    /// Where in the source the statements that ran start.
    pub reached: BTreeSet<u32>,
    /// The steps of the transactions that came to an end.
    pub steps: u64,
    /// After how many steps a transaction was taken to be endless.
    pub step_limit: u64,
}

struct Surroundings {
    reserved_memory: usize,
    /// By offset into the source.
    reached: Vec<bool>,
}

impl Host for Surroundings {
    fn query(&mut self, query: Query) -> U256 {
        U256::from(match query {
            Query::Number => BLOCK_NUMBER,
            Query::SlotNum => world::SLOT_NUMBER,
            Query::ChainId => CHAIN_ID,
            _ => 0,
        })
    }

    fn call(&mut self, message: &Message) -> Result<Vec<u8>, Vec<u8>> {
        Ok(match message.target {
            IDENTITY => message.data.clone(),
            _ => Vec::new(),
        })
    }

    fn library(&mut self, name: &str) -> Option<Address> {
        let found = LIBRARIES.iter().find(|library| library.0 == name);
        found.map(|library| library.1)
    }

    fn reserved_memory(&mut self) -> usize {
        self.reserved_memory
    }

    fn statement(&mut self, span: Span) {
        self.reached[span.start as usize] = true;
    }
}

impl Reference {
    /// Interprets `case`.
    ///
    /// # Errors
    /// The first error in its source.
    pub fn of(case: &Case) -> Result<Self, String> {
        Self::within(case, STEP_LIMIT)
    }

    /// Interprets `case` with another limit on the steps of a transaction.
    pub(super) fn within(case: &Case, step_limit: u64) -> Result<Self, String> {
        Self::reserving(case, RESERVED_MEMORY, step_limit)
    }

    /// Whether `case` is valid, and does not depend on the value of `memoryguard`.
    pub fn is_sound(case: &Case) -> bool {
        match [RESERVED_MEMORY, 0].map(|bytes| Self::reserving(case, bytes, STEP_LIMIT)) {
            [Ok(one), Ok(other)] => one.expectations == other.expectations,
            _ => false,
        }
    }

    /// Interprets `case` with `memoryguard` setting aside this many bytes.
    fn reserving(case: &Case, reserved_memory: usize, step_limit: u64) -> Result<Self, String> {
        let program = Program::new(&case.source, case.fork)
            .map_err(|errors| errors[0].render("case.yul", &case.source, false))?;
        let host = Surroundings {
            reserved_memory,
            reached: vec![false; case.source.len()],
        };
        let mut interpreter = Interpreter::new(&program, host);
        interpreter.limits.steps = step_limit;
        interpreter.limits.memory = MEMORY_LIMIT;
        let installed = case.deployment.is_none().then_some(program.code());
        for (address, balance, code) in world::accounts(installed) {
            let account = interpreter.account(address);
            (account.balance, account.code) = (U256::from(balance), code.into());
        }

        let (mut expectations, mut steps) = (Vec::new(), 0);
        let mut contract = installed.map(|_| INSTALLED);
        for call in case.deployment.iter().chain(&case.calls) {
            let value = U256::from(call.value);
            let result = match contract {
                None => interpreter.deploy(SENDER, value, &call.data),
                Some(contract) => {
                    let mut message = Message::new(SENDER, contract, call.data.clone());
                    message.value = value;
                    interpreter.call(&message)
                }
            };
            if let Ok(receipt) = &result {
                contract = contract.or(receipt.created);
                steps += receipt.steps;
            }
            expectations.push(expectation(&interpreter, result));
            if contract.is_none() || matches!(expectations.last(), Some(Expectation::Unknown(_))) {
                break;
            }
        }
        let reached = (0..).zip(&interpreter.host.reached);
        Ok(Self {
            expectations,
            reached: reached.filter_map(|(at, ran)| ran.then_some(at)).collect(),
            steps,
            step_limit,
        })
    }
}

fn expectation(
    interpreter: &Interpreter<'_, Surroundings>,
    result: Result<Receipt, Stopped>,
) -> Expectation {
    let receipt = match result {
        Ok(receipt) => receipt,
        Err(Stopped::StepLimit) => return Expectation::OutOfGas,
        Err(Stopped::MemoryLimit { end, .. }) if end > U256::from(UNAFFORDABLE_MEMORY) => {
            return Expectation::FailsOnMemory;
        }
        Err(stopped) => return Expectation::Unknown(stopped),
    };
    let accounts = || interpreter.accounts().iter();
    let storage = accounts().flat_map(|(&address, account)| {
        let slots = account.storage.iter();
        slots.map(move |(&slot, &value)| ((address, slot), value))
    });
    let balances = accounts().map(|(&address, account)| (address, account.balance));
    let logs = receipt.logs.into_iter();
    let is_code = receipt.status == Status::Success && receipt.created.is_some();
    Expectation::Exactly(Observation {
        status: receipt.status,
        output: if is_code { Vec::new() } else { receipt.output },
        logs: logs.map(|l| (l.address, l.topics, l.data)).collect(),
        storage: storage.collect(),
        balances: balances.filter(|entry| !entry.1.is_zero()).collect(),
    })
}
