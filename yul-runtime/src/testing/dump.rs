//! anvil's state dumps.

use std::collections::BTreeMap;
use std::format;
use std::io::Read;
use std::prelude::rust_2024::*;

use alloy_primitives::{Address, B256, U256, hex};
use flate2::read::GzDecoder;
use revm::DatabaseRef;
use serde_json::{Map, Value, json};
use yul_compiler::EvmVersion;

use super::database::DatabaseError;
use super::world::{Block, World};
use super::{Chain, InputError};

/// A compressed dump may unpack to this many bytes.
const LARGEST_DUMP: u64 = 1 << 30;

impl Chain {
    /// All accounts and the block as JSON, for `anvil --load-state` and [`load_state`](Self::load_state).
    /// Of a database it holds the accounts and slots that have been read so far.
    ///
    /// # Errors
    /// If the database fails.
    pub fn dump_state(&self) -> Result<String, InputError> {
        let world = self.world.borrow();
        let dump = to_json(&world, world.state.known());
        let dump =
            dump.map_err(|error| InputError::new(format!("the database failed while {error}")))?;
        Ok(format!("{dump:#}\n"))
    }

    /// Sets the block, and each account and slot that a dump of anvil holds. Others stay as they are.
    ///
    /// The dump is the JSON of `anvil --dump-state`, or the answer to `anvil_dumpState`: that JSON
    /// compressed, as bytes or in hex. It does not hold the chain's id.
    ///
    /// # Errors
    /// If it is no such dump. Then nothing is changed.
    pub fn load_state(&self, dump: impl AsRef<[u8]>) -> Result<(), InputError> {
        let mut world = self.world.borrow().clone();
        let loaded = unpack(dump.as_ref()).and_then(|json| load(&mut world, &json));
        loaded.map_err(|why| InputError::new(format!("this is no state dump of anvil: {why}")))?;
        // Its contracts may need any fork.
        world.needed_fork = world.needed_fork.max(Some(EvmVersion::default()));
        self.world.replace(world);
        Ok(())
    }
}

pub(super) fn to_json(
    world: &World,
    slots: BTreeMap<Address, Vec<U256>>,
) -> Result<Value, DatabaseError> {
    let word = |word: U256| B256::from(word).to_string();
    let mut accounts = Map::new();
    for (address, keys) in slots {
        let Some(account) = world.state.basic_ref(address)? else {
            continue;
        };
        let mut storage = Map::new();
        for key in keys {
            storage.insert(
                word(key),
                word(world.state.storage_ref(address, key)?).into(),
            );
        }
        let account = json!({
            "nonce": account.nonce,
            "balance": format!("{:#x}", account.balance),
            "code": world.state.code(address)?.to_string(),
            "storage": storage,
        });
        accounts.insert(format!("{address:#x}"), account);
    }
    let block = &world.block;
    Ok(json!({
        "block": {
            "number": format!("{:#x}", block.number),
            "beneficiary": format!("{:#x}", block.coinbase),
            "timestamp": format!("{:#x}", block.timestamp),
            "gas_limit": block.gas_limit,
            "basefee": block.base_fee,
            "difficulty": "0x0",
            "prevrandao": block.prevrandao.to_string(),
            "blob_excess_gas_and_price": {
                "excess_blob_gas": 0,
                "blob_gasprice": u64::try_from(block.blob_base_fee).unwrap_or(u64::MAX),
            },
            "slot_num": block.slot_number,
        },
        "accounts": accounts,
        "best_block_number": block.number,
        "blocks": [],
        "transactions": [],
    }))
}

fn unpack(dump: &[u8]) -> Result<Value, String> {
    let text = dump
        .strip_prefix("\u{feff}".as_bytes())
        .unwrap_or(dump)
        .trim_ascii();
    // `cast rpc` prints the hex as a JSON string.
    let unquoted = text
        .strip_prefix(b"\"")
        .and_then(|rest| rest.strip_suffix(b"\""))
        .unwrap_or(text);
    let from_hex = unquoted.starts_with(b"0x").then(|| hex::decode(unquoted));
    let from_hex = from_hex
        .transpose()
        .map_err(|error| format!("bad hex: {error}"))?;
    let mut unpacked = Vec::new();
    let json = match from_hex.as_deref().unwrap_or(dump) {
        packed @ [0x1f, 0x8b, ..] => {
            let read = GzDecoder::new(packed)
                .take(LARGEST_DUMP + 1)
                .read_to_end(&mut unpacked);
            if read.map_err(|error| format!("bad gzip data: {error}"))? as u64 > LARGEST_DUMP {
                return Err("it unpacks to more than 1 GiB".to_owned());
            }
            &unpacked
        }
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => {
            return Err("it is UTF-16; save it as UTF-8".to_owned());
        }
        _ => from_hex.as_deref().unwrap_or(text),
    };
    serde_json::from_slice(json).map_err(|error| format!("bad JSON: {error}"))
}

/// anvil writes some numbers as JSON's own and others in hex, and which has changed over time.
fn number<T: TryFrom<U256>>(value: &Value, what: &str) -> Result<T, String> {
    let word = match value {
        Value::String(text) if !text.is_empty() => text.parse().ok(),
        _ => value.as_u64().map(U256::from),
    };
    let number = word.and_then(|word| T::try_from(word).ok());
    number.ok_or_else(|| format!("{what} is {value}, which is no whole number in its range"))
}

/// The value of a field, unless it is missing.
fn field<T: TryFrom<U256>>(object: &Value, name: &str) -> Result<Option<T>, String> {
    let value = object.get(name).filter(|value| !value.is_null());
    value
        .map(|value| number(value, &format!("`{name}`")))
        .transpose()
}

fn address(text: &str) -> Result<Address, String> {
    text.parse().map_err(|_| format!("{text:?} is no address"))
}

fn load(world: &mut World, dump: &Value) -> Result<(), String> {
    let accounts = dump["accounts"]
        .as_object()
        .ok_or("it has no object `accounts`")?;
    for (name, account) in accounts {
        load_account(world, address(name)?, account)
            .map_err(|why| format!("in the account {name}, {why}"))?;
    }
    load_block(&mut world.block, &dump["block"]).map_err(|why| format!("in the block, {why}"))
}

fn load_account(world: &mut World, address: Address, account: &Value) -> Result<(), String> {
    world
        .state
        .set_nonce(address, number(&account["nonce"], "`nonce`")?);
    world
        .state
        .set_balance(address, number(&account["balance"], "`balance`")?);
    let code = account["code"]
        .as_str()
        .and_then(|code| hex::decode(code).ok());
    let code = code.ok_or("`code` is not a string of hex")?;
    if !world.state.is_code_set_to(address, &code) {
        world.set_code(address, &code);
    }
    for (key, value) in account["storage"]
        .as_object()
        .ok_or("`storage` is not an object")?
    {
        let value = number(value, &format!("slot {key}"))?;
        world
            .state
            .set_storage(address, number(&json!(key), "a slot's key")?, value);
    }
    Ok(())
}

fn load_block(block: &mut Block, dump: &Value) -> Result<(), String> {
    block.number = field(dump, "number")?.unwrap_or(block.number);
    block.timestamp = field(dump, "timestamp")?.unwrap_or(block.timestamp);
    block.gas_limit = field(dump, "gas_limit")?.unwrap_or(block.gas_limit);
    block.slot_number = field(dump, "slot_num")?.unwrap_or(block.slot_number);
    block.base_fee = field(dump, "basefee")?.unwrap_or(block.base_fee);
    block.prevrandao = field::<U256>(dump, "prevrandao")?.map_or(block.prevrandao, B256::from);
    let blob_base_fee = field(&dump["blob_excess_gas_and_price"], "blob_gasprice")?;
    block.blob_base_fee = blob_base_fee.unwrap_or(block.blob_base_fee);
    if let Some(coinbase) = dump["beneficiary"].as_str().or(dump["coinbase"].as_str()) {
        block.coinbase = address(coinbase)?;
    }
    Ok(())
}
