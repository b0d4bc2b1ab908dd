//! Runs one build of a case in revm, for its behaviour and its gas.

use std::collections::BTreeSet;

use revm::bytecode::{Bytecode, opcode};
use revm::context::{Context, TxEnv};
use revm::database::InMemoryDB;
use revm::interpreter::interpreter_types::Jumps;
use revm::interpreter::{CallInputs, CallOutcome, CreateInputs, CreateOutcome, Interpreter};
use revm::primitives::hardfork::SpecId;
use revm::primitives::{Address, TxKind, U256, hex};
use revm::state::AccountInfo;
use revm::{InspectCommitEvm, Inspector, MainBuilder, MainContext};
use yul_bench::Result;

use crate::cases::{ALICE, BOB, Case, OWNER, RECEIVER};

/// What a state access, a log or a call counts as in [`Figures::compute`]: the price of a warm read.
const FLAT_PRICE: u64 = 100;
/// Osaka's limit for one transaction.
const GAS_LIMIT: u64 = 1 << 24;
const SECONDS_BETWEEN_TRANSACTIONS: usize = 3600;
/// `mstore(0, shl(224, shr(224, calldataload(0)))) return(0, 32)`
const RECEIVER_CODE: [u8; 14] = hex!("5f3560e01c60e01b5f5260205ff3");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Figures {
    /// The execution gas of all calls: without each transaction's own cost, and before refunds.
    pub gas: u64,
    /// The same with state accesses, logs and calls at a flat price: the part that a compiler decides.
    pub compute: u64,
    /// The bytes of all creation code, the run-time code within it included.
    pub size: u64,
}

impl Figures {
    pub const NAMES: [&str; 3] = ["gas", "compute", "size"];

    pub fn values(self) -> [u64; 3] {
        [self.gas, self.compute, self.size]
    }

    /// The lower of each figure.
    pub fn best(self, other: Self) -> Self {
        Self {
            gas: self.gas.min(other.gas),
            compute: self.compute.min(other.compute),
            size: self.size.min(other.size),
        }
    }
}

pub struct Run {
    pub figures: Figures,
    /// For each transaction its name, and all that can be seen of it as text.
    behaviour: Vec<(&'static str, String)>,
}

impl Run {
    /// # Errors
    /// With the first transaction in which the two differ.
    pub fn agree(&self, reference: &Self) -> Result<()> {
        let mut pairs = self.behaviour.iter().zip(&reference.behaviour).enumerate();
        match pairs.find(|(_, (found, expected))| found != expected) {
            None => Ok(()),
            Some((index, ((name, found), (_, expected)))) => Err(format!(
                "transaction {index}, {name}, differs\n  expected {expected}\n  found    {found}"
            )
            .into()),
        }
    }
}

/// Deploys `codes`, one for each of the case's contracts, and makes the calls.
///
/// # Errors
/// If a transaction does not succeed or fail as the case says.
pub fn run(case: &Case, codes: &[Vec<u8>]) -> Result<Run> {
    let mut chain = Chain::new();
    for (code, (_, arguments)) in codes.iter().zip(&case.contracts) {
        let transaction = TxEnv {
            caller: OWNER,
            kind: TxKind::Create,
            data: [&code[..], arguments].concat().into(),
            ..TxEnv::default()
        };
        chain.send("the constructor", transaction, true)?;
    }
    (chain.meter.gas, chain.meter.compute) = (0, 0);
    for call in &case.calls {
        let transaction = TxEnv {
            caller: call.sender,
            kind: TxKind::Call(call.to),
            data: call.data.clone().into(),
            value: U256::from(call.value),
            ..TxEnv::default()
        };
        chain.send(call.signature, transaction, call.succeeds)?;
    }
    let figures = Figures {
        gas: chain.meter.gas,
        compute: chain.meter.compute,
        size: codes.iter().map(|code| code.len() as u64).sum(),
    };
    let behaviour = chain.behaviour;
    Ok(Run { figures, behaviour })
}

struct Chain {
    accounts: InMemoryDB,
    meter: Meter,
    behaviour: Vec<(&'static str, String)>,
}

impl Chain {
    fn new() -> Self {
        let mut accounts = InMemoryDB::default();
        for sender in [OWNER, ALICE, BOB] {
            accounts.insert_account_info(sender, AccountInfo::from_balance(U256::from(u64::MAX)));
        }
        let code = Bytecode::new_legacy(RECEIVER_CODE.into());
        accounts.insert_account_info(RECEIVER, AccountInfo::default().with_code(code));
        Self {
            accounts,
            meter: Meter::default(),
            behaviour: Vec::new(),
        }
    }

    fn send(&mut self, name: &'static str, mut transaction: TxEnv, succeeds: bool) -> Result<()> {
        let index = self.behaviour.len();
        transaction.gas_limit = GAS_LIMIT;
        let result = Context::mainnet()
            .with_db(&mut self.accounts)
            .modify_cfg_chained(|configuration| {
                let fork = yul_compiler::EvmVersion::default().revm_name();
                let specification: SpecId = fork.parse().expect("revm has every fork");
                configuration.set_spec_and_mainnet_gas_params(specification);
                configuration.disable_nonce_check = true;
                // Builds without the optimizer may be too large for the real chain.
                configuration.limit_contract_code_size = Some(usize::MAX);
                configuration.limit_contract_initcode_size = Some(usize::MAX);
            })
            .modify_block_chained(|block| {
                block.number = U256::from(index + 1);
                block.timestamp = U256::from((index + 1) * SECONDS_BETWEEN_TRANSACTIONS);
            })
            .build_mainnet_with_inspector(&mut self.meter)
            .inspect_tx_commit(transaction)?;
        if result.is_success() != succeeds || result.is_halt() {
            return Err(format!("transaction {index}, {name}, ended as {result:?}").into());
        }
        let is_call = result.created_address().is_none();
        let output = result.output().filter(|_| is_call);
        let logs = format!("output {output:?}, logs {:?}", result.logs());
        let state = Vec::from_iter(self.state()).join(", ");
        self.behaviour
            .push((name, format!("{}, {state}", self.neutral(logs))));
        Ok(())
    }

    /// Every balance and every word of storage.
    fn state(&self) -> BTreeSet<String> {
        let mut facts = BTreeSet::new();
        for (address, account) in &self.accounts.cache.accounts {
            let words = account.storage.iter().filter(|(_, word)| !word.is_zero());
            facts.extend(words.map(|(slot, word)| format!("{address:x}[{slot:x}] = {word:064x}")));
            if !account.info.balance.is_zero() {
                facts.insert(format!("{address:x} has {}", account.info.balance));
            }
        }
        facts.into_iter().map(|fact| self.neutral(fact)).collect()
    }

    /// Numbers the created accounts, since a CREATE2 address depends on the compiler's bytes.
    fn neutral(&self, mut text: String) -> String {
        for (index, address) in self.meter.created.iter().enumerate() {
            text = text.replace(&hex::encode(address), &format!("<contract {index}>"));
        }
        text
    }
}

#[derive(Default)]
struct Meter {
    gas: u64,
    compute: u64,
    created: Vec<Address>,
    depth: usize,
    /// The running instruction, and the gas before it.
    running: (u8, u64),
}

impl<Context> Inspector<Context> for Meter {
    fn step(&mut self, interpreter: &mut Interpreter, _: &mut Context) {
        self.running = (interpreter.bytecode.opcode(), interpreter.gas.remaining());
    }

    fn step_end(&mut self, interpreter: &mut Interpreter, _: &mut Context) {
        use opcode::*;
        self.compute += match self.running {
            (SLOAD | SSTORE | BALANCE | EXTCODESIZE | EXTCODECOPY | EXTCODEHASH, _)
            | (CALL | CALLCODE | DELEGATECALL | STATICCALL | CREATE | CREATE2, _)
            | (LOG0..=LOG4 | SELFDESTRUCT, _) => FLAT_PRICE,
            (_, before) => before - interpreter.gas.remaining(),
        };
    }

    fn call(&mut self, _: &mut Context, _: &mut CallInputs) -> Option<CallOutcome> {
        self.depth += 1;
        None
    }

    fn call_end(&mut self, _: &mut Context, inputs: &CallInputs, outcome: &mut CallOutcome) {
        self.depth -= 1;
        if self.depth == 0 {
            self.gas += inputs.gas_limit - outcome.result.gas.remaining();
        }
    }

    fn create_end(&mut self, _: &mut Context, _: &CreateInputs, outcome: &mut CreateOutcome) {
        self.created.extend(outcome.address);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{cases, ours};

    #[test]
    fn notices_another_result_log_or_stored_word() {
        let case = &cases::all()[0];
        let source = &std::fs::read_to_string(crate::token()).unwrap();
        let run = |source: &str| {
            let codes = ours::compile(case, &[source.to_owned()], None).unwrap();
            run(case, &codes).unwrap()
        };
        let reference = run(source);
        run(source).agree(&reference).unwrap();
        for (right, wrong, first_seen_in) in [
            ("returnWord(18)", "returnWord(17)", "decimals()"),
            ("from, 0, amount)", "0, from, amount)", "burn(uint256)"),
            ("entry(3, holder)", "entry(4, holder)", "approve("),
        ] {
            let error = run(&source.replace(right, wrong)).agree(&reference);
            assert!(error.unwrap_err().to_string().contains(first_seen_in));
        }
    }
}
