//! Runs a case's bytecode in revm.

use std::collections::BTreeMap;

use revm::bytecode::Bytecode;
use revm::context::result::ExecutionResult;
use revm::context::{Context, ContextTr, TxEnv};
use revm::database::InMemoryDB;
use revm::handler::{MainnetContext, MainnetEvm};
use revm::primitives::{Address, TxKind, hardfork::SpecId};
use revm::state::AccountInfo;
use revm::{ExecuteCommitEvm, MainBuilder, MainContext};
use yul_compiler::interpret::Status;
use yul_compiler::{EvmVersion, U256};

use super::world::{self, BLOCK_NUMBER, CHAIN_ID, INSTALLED, SENDER, SLOT_NUMBER};
use super::{Case, Observation};

/// More than any generated call needs, with all its inner calls failing.
const AMPLE_GAS: u64 = 200_000_000;
/// For a call that is expected to burn all that it gets.
const SCANT_GAS: u64 = 1_000_000;

type Evm = MainnetEvm<MainnetContext<InMemoryDB>>;

/// One revm for each fork, made when first needed and then reused.
#[derive(Default)]
pub struct Chains(BTreeMap<EvmVersion, Evm>);

impl Chains {
    /// Runs `case` on a fresh state with `code` as its program. Gives the deployment, if there is
    /// one, and then each call; a failed deployment is the last. The transactions for whose index
    /// `is_endless` holds get little gas.
    pub fn run(
        &mut self,
        case: &Case,
        code: &[u8],
        is_endless: impl Fn(usize) -> bool,
    ) -> Vec<Observation> {
        let evm = self.0.entry(case.fork).or_insert_with(|| evm(case.fork));
        let database = evm.ctx.db_mut();
        *database = InMemoryDB::default();
        let installed = case.deployment.is_none().then_some(code);
        for (address, balance, code) in world::accounts(installed) {
            let account = AccountInfo::from_balance(U256::from(balance));
            let code = Bytecode::new_legacy(code.to_vec().into());
            database.insert_account_info(address.into(), account.with_code(code));
        }

        let mut contract = installed.map(|_| Address::from(INSTALLED));
        let mut observations = Vec::new();
        for (index, call) in case.deployment.iter().chain(&case.calls).enumerate() {
            let (kind, data) = match contract {
                Some(contract) => (TxKind::Call(contract), call.data.clone()),
                None => (TxKind::Create, [code, &call.data].concat()),
            };
            let transaction = TxEnv {
                caller: SENDER.into(),
                kind,
                data: data.into(),
                value: U256::from(call.value),
                gas_limit: match is_endless(index) && contract.is_some() {
                    true => SCANT_GAS,
                    false => AMPLE_GAS,
                },
                ..TxEnv::default()
            };
            let result = evm.transact_commit(transaction);
            let result = result.expect("the transaction is valid");
            observations.push(observe(&result, evm.ctx.db()));
            contract = contract.or(result.created_address());
            if contract.is_none() {
                break;
            }
        }
        observations
    }
}

fn evm(fork: EvmVersion) -> Evm {
    let specification: SpecId = fork.revm_name().parse().expect("revm has every fork");
    Context::mainnet()
        .with_db(InMemoryDB::default())
        .modify_cfg_chained(|configuration| {
            configuration.set_spec_and_mainnet_gas_params(specification);
            // The interpreter knows neither Amsterdam's price of state, which would starve a call
            // that is given fixed gas, nor the logs that the chain itself adds for transfers.
            configuration.enable_amsterdam_eip8037 = false;
            configuration.enable_amsterdam_eip2780 = false;
            configuration.amsterdam_eip7708_disabled = true;
            configuration.chain_id = CHAIN_ID;
            configuration.disable_nonce_check = true;
            configuration.tx_gas_limit_cap = Some(u64::MAX);
            configuration.limit_contract_code_size = Some(usize::MAX);
            configuration.limit_contract_initcode_size = Some(usize::MAX);
        })
        .modify_block_chained(|block| {
            (block.number, block.slot_num) = (U256::from(BLOCK_NUMBER), SLOT_NUMBER)
        })
        .build_mainnet()
}

fn observe(result: &ExecutionResult, database: &InMemoryDB) -> Observation {
    let accounts = || database.cache.accounts.iter();
    let storage = accounts().flat_map(|(address, account)| {
        let slots = account.storage.iter();
        slots.map(move |(&slot, &value)| ((address.into_array(), slot), value))
    });
    let balances =
        accounts().map(|(address, account)| (address.into_array(), account.info.balance));
    let logs = result.logs().iter().filter(|_| result.is_success());
    let logs = logs.map(|log| {
        let topics = log.topics().iter().map(|topic| (*topic).into()).collect();
        (log.address.into_array(), topics, log.data.data.to_vec())
    });
    let output = result
        .output()
        .filter(|_| result.created_address().is_none());
    Observation {
        status: match result {
            ExecutionResult::Success { .. } => Status::Success,
            ExecutionResult::Revert { .. } => Status::Revert,
            ExecutionResult::Halt { .. } => Status::Halt,
        },
        output: output.map(|bytes| bytes.to_vec()).unwrap_or_default(),
        logs: logs.collect(),
        storage: storage.filter(|entry| !entry.1.is_zero()).collect(),
        balances: balances.filter(|entry| !entry.1.is_zero()).collect(),
    }
}
