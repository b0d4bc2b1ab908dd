//! Answers the source from a recording, and compares what it does with what the code did.

use std::collections::BTreeMap;
use std::format;
use std::prelude::rust_2024::*;
use std::sync::Arc;

use alloy_primitives::{Address, B256, LogData, U256};
use revm::DatabaseRef;
use revm::bytecode::OpCode;
use revm::bytecode::opcode::GAS;
use revm::primitives::BLOCK_HASH_HISTORY;
use yul_compiler::Span;
use yul_compiler::interpret::replay::{Level, Position, Read, Recorded, Sent, Slot, Word};
use yul_compiler::interpret::{self, Host, Query};

use super::exhaustion::{LastOperation, is_exhausted};
use super::gas::GasMeter;
use crate::testing::arguments;
use crate::testing::database::DatabaseError;
use crate::testing::debug_lines::DebugLine;
use crate::testing::program::Object;
use crate::testing::recorder::{Message, Moment};
use crate::testing::recording::Recording;

pub(super) enum Interruption {
    /// The source is where the code was exhausted.
    Arrived {
        is_exact: bool,
    },
    Difference(String),
    Impossible(String),
}

impl From<DatabaseError> for Interruption {
    fn from(error: DatabaseError) -> Self {
        Self::Impossible(format!("the database failed while {error}"))
    }
}

pub(super) struct Surroundings<'a> {
    recording: &'a Recording,
    message: &'a Message,
    pub object: &'a Object,
    /// Balances and code, after the last message that the source sent.
    accounts: &'a Moment,
    /// Storage when it was last compared. The source's `writes` lie over it.
    storage: &'a Moment,
    writes: BTreeMap<Slot, U256>,
    /// How many of the code's accesses have been compared.
    compared: usize,
    /// How many messages the source has sent.
    sent: usize,
    /// Each with the number of messages that were sent before it.
    logs: Vec<(usize, LogData)>,
    pub gas: GasMeter<'a>,
    /// Whether the gas that the next call asks for may come from an estimate, and whether that of
    /// any later call may.
    estimated_gas: (bool, bool),
    last_operation: Option<LastOperation>,
    pub stack_at_call: Vec<Level>,
    pub debug_lines: Vec<DebugLine>,
}

impl<'a> Surroundings<'a> {
    pub fn new(
        recording: &'a Recording,
        message: &'a Message,
        object: &'a Object,
        last_operation: Option<LastOperation>,
    ) -> Self {
        let start = message.start.as_ref().expect("the message ran code");
        Self {
            recording,
            message,
            object,
            accounts: start,
            storage: start,
            writes: BTreeMap::new(),
            compared: 0,
            sent: 0,
            logs: Vec::new(),
            gas: GasMeter::new(message, object),
            estimated_gas: (false, false),
            last_operation,
            stack_at_call: Vec::new(),
            debug_lines: Vec::new(),
        }
    }

    fn load(&self, writes: &BTreeMap<Slot, U256>, slot: Slot) -> Result<U256, DatabaseError> {
        let this = self.message.target;
        match writes.get(&slot) {
            Some(&value) => Ok(value),
            None if slot.is_transient => Ok(self
                .storage
                .transient
                .get(&(this, slot.key))
                .copied()
                .unwrap_or_default()),
            None => self.storage.state.storage_ref(this, slot.key),
        }
    }

    /// Compares storage as the source has it now with the code's before `step`.
    fn compare_storage(&mut self, step: usize) -> Result<(), Interruption> {
        let accesses = &self.message.accesses[self.compared..];
        let accesses = &accesses[..accesses.partition_point(|access| access.step < step)];
        self.compared += accesses.len();
        let mut stored = BTreeMap::new();
        stored.extend(accesses.iter().filter_map(|it| Some((it.slot, it.stored?))));
        for &slot in self.writes.keys().chain(stored.keys()) {
            let (source, code) = (self.load(&self.writes, slot)?, self.load(&stored, slot)?);
            if source != code {
                let kind = if slot.is_transient {
                    "transient slot"
                } else {
                    "slot"
                };
                let [key, source, code] = [slot.key, source, code].map(arguments::number);
                let what =
                    format!("the source has {source} in {kind} {key}, but the code has {code}");
                return Err(Interruption::Difference(what));
            }
        }
        self.writes.clear();
        Ok(())
    }

    /// At the end of the source: whether the code sent no more than it did.
    pub fn compare_sent(&self) -> Result<(), Interruption> {
        match self.message.sent.get(self.sent) {
            Some(&(_, index)) => {
                let code = show_sent(&as_sent(&self.recording.messages[index]));
                Err(Interruption::Difference(format!(
                    "the source ends, but the code went on to {code}"
                )))
            }
            None => Ok(()),
        }
    }

    /// At the end of a source that succeeds.
    pub fn compare_all(&mut self) -> Result<(), Interruption> {
        self.compare_sent()?;
        self.compare_storage(usize::MAX)?;
        let message = self.message;
        for index in 0..self.logs.len().max(message.logs.len()) {
            let source = self.logs.get(index).map(|(sent, log)| (*sent, log));
            let code = message
                .logs
                .get(index)
                .map(|(step, log)| (message.sent_before(*step), &log.data));
            if source != code {
                let show = |log: Option<(usize, &LogData)>| match log {
                    Some((sent, log)) => format!(
                        "{:?} {} after {sent} calls",
                        log.topics(),
                        arguments::bytes(&log.data)
                    ),
                    None => "missing".to_owned(),
                };
                let (number, source, code) = (index + 1, show(source), show(code));
                let what = format!(
                    "log {number} of the source is {source}, but that of the code is {code}"
                );
                return Err(Interruption::Difference(what));
            }
        }
        Ok(())
    }

    fn block_hash(&self, number: U256) -> Result<U256, DatabaseError> {
        let age = U256::from(self.recording.setup.world.block.number).saturating_sub(number);
        if age.is_zero() || age > U256::from(BLOCK_HASH_HISTORY) {
            return Ok(U256::ZERO);
        }
        Ok(self.accounts.state.block_hash_ref(number.to())?.into())
    }
}

fn as_sent(message: &Message) -> Sent<'_> {
    Sent {
        opcode: message.opcode,
        callee: message
            .code_address
            .map(|address| (address.into(), message.gas_asked_for)),
        value: message.value,
        data: if message.code_address.is_some() {
            &message.input
        } else {
            &message.code
        },
        salt: message.salt,
    }
}

fn show_sent(sent: &Sent<'_>) -> String {
    let mut text = format!("`{}`", OpCode::name_by_op(sent.opcode).to_lowercase());
    if let Some((address, gas)) = sent.callee {
        text += &format!(
            " {} with {} gas,",
            Address::from(address),
            arguments::number(gas)
        );
    }
    if let Some(salt) = sent.salt {
        text += &format!(" with salt {salt:#x},");
    }
    text + &format!(
        " value {} and data {}",
        sent.value,
        arguments::bytes(sent.data)
    )
}

impl Host for Surroundings<'_> {
    fn query(&mut self, query: Query) -> U256 {
        let block = &self.recording.setup.world.block;
        match query {
            Query::Coinbase => block.coinbase.into_word().into(),
            Query::Timestamp => U256::from(block.timestamp),
            Query::Number => U256::from(block.number),
            Query::PrevRandao => block.prevrandao.into(),
            Query::GasLimit => U256::from(block.gas_limit),
            Query::ChainId => U256::from(block.chain_id),
            Query::BaseFee => U256::from(block.base_fee),
            Query::BlobBaseFee => U256::from(block.blob_base_fee),
            Query::SlotNum => U256::from(block.slot_number),
            // The gas price is zero, and no transaction has blobs.
            _ => U256::ZERO,
        }
    }

    fn library(&mut self, name: &str) -> Option<interpret::Address> {
        let linked = &self.object.program.linked;
        let mut libraries = linked
            .artifact()
            .parts
            .recipe
            .libraries
            .iter()
            .chain(linked.libraries());
        libraries
            .find(|(known, _)| *known == name)
            .map(|(_, address)| *address)
    }

    fn reserved_memory(&mut self) -> usize {
        self.object.bytecode.layout.reserved_bytes
    }
}

impl Recorded for Surroundings<'_> {
    type Stop = Interruption;

    fn read(&mut self, read: Read<'_>, position: &Position<'_>) -> Result<Word, Interruption> {
        let (state, layout) = (&self.accounts.state, &self.object.bytecode.layout);
        let number = |number: Option<&usize>| {
            number.map_or(Word::Unknown, |&it| Word::Exact(U256::from(it)))
        };
        Ok(match read {
            Read::Slot(slot) => {
                self.gas.pass_access(slot, false);
                Word::Exact(self.load(&self.writes, slot)?)
            }
            Read::Balance(address) => Word::Exact(state.account(address.into())?.balance),
            Read::CodeHash(address) => {
                let account = state.account(address.into())?;
                Word::Exact(
                    if account.is_empty() {
                        B256::ZERO
                    } else {
                        account.code_hash
                    }
                    .into(),
                )
            }
            Read::BlockHash(number) => Word::Exact(self.block_hash(number)?),
            Read::GasLeft => {
                self.estimated_gas.0 = true;
                self.gas.estimate()
            }
            Read::Instruction(opcode) => match self.gas.read(opcode, position) {
                Some(value) => Word::Exact(value),
                None if opcode == GAS => {
                    self.estimated_gas.1 = true;
                    self.gas.estimate()
                }
                None => Word::Unknown,
            },
            Read::DataOffset([]) => Word::Exact(U256::ZERO),
            Read::DataSize([]) => number(Some(&self.object.len())),
            Read::DataOffset(path) => number(layout.offsets.get(path)),
            Read::DataSize(path) => number(layout.sizes.get(path)),
            Read::Immutable(name) => {
                let value = self.object.immutable(name, &self.message.code);
                value.map_or(Word::Unknown, |value| {
                    Word::Exact(U256::from_be_slice(value))
                })
            }
        })
    }

    fn code(&mut self, address: interpret::Address) -> Result<Arc<[u8]>, Interruption> {
        Ok(self.accounts.state.code(address.into())?[..].into())
    }

    fn immutable_places(&self, name: &str) -> Vec<usize> {
        let places = self.object.bytecode.layout.immutables.get(name);
        places.cloned().unwrap_or_default()
    }

    fn store(&mut self, slot: Slot, value: U256) {
        self.gas.pass_access(slot, true);
        self.writes.insert(slot, value);
    }

    fn log(&mut self, log: interpret::Log) {
        let topics = log.topics.into_iter().map(B256::from).collect();
        self.logs
            .push((self.sent, LogData::new_unchecked(topics, log.data.into())));
    }

    fn send(
        &mut self,
        source: Sent<'_>,
        position: &Position<'_>,
    ) -> Result<(U256, Vec<u8>), Interruption> {
        let differs = |code| {
            Interruption::Difference(format!(
                "the source does {}, but the code {code}",
                show_sent(&source)
            ))
        };
        let Some(&(step, index)) = self.message.sent.get(self.sent) else {
            return Err(match is_exhausted(self.message) {
                true => Interruption::Impossible(
                    "the source went past the point at which the code stopped".to_owned(),
                ),
                false => differs("does not".to_owned()),
            });
        };
        let inner = &self.recording.messages[index];
        let code = as_sent(inner);
        // To ask for more gas than there is means the same, however much more.
        let most = U256::from(self.message.steps[step].gas_left);
        let is_estimated = std::mem::take(&mut self.estimated_gas.0) || self.estimated_gas.1;
        let callee = |sent: Sent<'_>| {
            sent.callee
                .map(|(address, gas)| (address, (!is_estimated).then(|| gas.min(most))))
        };
        if (
            source.opcode,
            callee(source),
            source.value,
            source.salt,
            source.data,
        ) != (code.opcode, callee(code), code.value, code.salt, code.data)
        {
            return Err(differs(format!("does {}", show_sent(&code))));
        }
        self.accounts = inner.end.as_ref().expect("the recording is in detail");
        // A precompile, or an account with no code, cannot see storage.
        if inner.start.is_some() {
            self.compare_storage(step)?;
            self.storage = self.accounts;
        }
        self.gas.pass_call(self.sent);
        self.sent += 1;
        if self.sent == self.message.sent.len() && !inner.result.is_ok() {
            self.stack_at_call = position.levels();
        }
        let result = match inner.code_address {
            Some(_) => U256::from(inner.result.is_ok()),
            None => inner.created.unwrap_or_default().into_word().into(),
        };
        // A creation that halts keeps the code that it returned as its output, but hands none back.
        let has_output = inner.code_address.is_some() || inner.result.is_revert();
        Ok((
            result,
            if has_output {
                inner.output.to_vec()
            } else {
                Vec::new()
            },
        ))
    }

    fn reach(&mut self, position: &Position<'_>) -> Result<(), Interruption> {
        let Some(last) = &mut self.last_operation else {
            return Ok(());
        };
        if last.is_reached(position, self.sent) {
            return Err(Interruption::Arrived {
                is_exact: last.is_exact,
            });
        }
        Ok(())
    }

    fn debug(&mut self, span: Span, label: &str, values: Vec<Word>) {
        let location = self.object.program.locate(span);
        let before = (self.sent, self.logs.len());
        self.debug_lines.push(DebugLine::new(
            label,
            &values,
            location,
            before,
            &self.recording.directory,
        ));
    }
}
