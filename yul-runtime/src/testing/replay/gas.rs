//! Answers the source's `gas()` and `pc()` with what the code's own instructions gave.
//!
//! The optimizer never moves or merges these, but drops one whose result has no effect. So each
//! takes the next such instruction that the source map allows, or else gets an estimate.

use std::collections::BTreeMap;
use std::prelude::rust_2024::*;

use alloy_primitives::U256;
use yul_compiler::Span;
use yul_compiler::interpret::replay::{Position, Slot, Word};

use super::exhaustion::Chains;
use crate::testing::program::Object;
use crate::testing::recorder::Message;

/// How many of the code's readings, or of its accesses, are passed over in search of the source's.
const LOOK_AHEAD: usize = 8;

pub(super) struct GasMeter<'a> {
    message: &'a Message,
    object: &'a Object,
    /// The first step that the source has not passed, as far as readings and calls tell.
    step: usize,
    /// The same by all that is known, storage too. It is good for estimates only.
    near_step: usize,
    /// The step of the next call, which nothing is moved across.
    limit: usize,
    /// By offset.
    chains: BTreeMap<usize, Chains>,
    /// The places that were read at since the last call.
    places: Vec<Span>,
    /// Whether a reading that was dropped may have taken the value of a later one.
    is_ambiguous: bool,
}

impl<'a> GasMeter<'a> {
    pub fn new(message: &'a Message, object: &'a Object) -> Self {
        Self {
            message,
            object,
            step: 0,
            near_step: 0,
            limit: message.sent.first().map_or(usize::MAX, |&(step, _)| step),
            chains: BTreeMap::new(),
            places: Vec::new(),
            is_ambiguous: false,
        }
    }

    pub fn doubt(&self) -> Option<&'static str> {
        let doubt = "it cannot be told which result of `gas()` or `pc()` belongs where";
        self.is_ambiguous.then_some(doubt)
    }

    pub fn estimate(&self) -> Word {
        let gas = self
            .near_step
            .checked_sub(1)
            .map(|step| self.message.gas_after(step));
        Word::About(U256::from(gas.unwrap_or(self.message.gas_limit)))
    }

    /// `None` if the code has no instruction for it.
    pub fn read(&mut self, opcode: u8, position: &Position<'_>) -> Option<U256> {
        let (message, place) = (self.message, position.spans().next()?);
        if self.places.contains(&place) {
            self.is_ambiguous = true;
        } else {
            self.places.push(place);
        }
        let passed = message
            .readings
            .partition_point(|&(step, _)| step < self.step);
        for &(step, value) in message.readings[passed..].iter().take(LOOK_AHEAD) {
            let offset = message.steps[step].offset;
            let chains = self
                .chains
                .entry(offset)
                .or_insert_with(|| Chains::at(self.object, offset));
            if step < self.limit && message.opcode_at(step) == opcode && chains.allow(position) {
                self.is_ambiguous |= chains.0.len() > 1;
                (self.step, self.near_step) = (step + 1, step + 1);
                return Some(U256::from(value));
            }
        }
        None
    }

    /// The source has sent the message of this number.
    pub fn pass_call(&mut self, number: usize) {
        let sent = &self.message.sent;
        (self.step, self.near_step) = (sent[number].0 + 1, sent[number].0 + 1);
        self.limit = sent.get(number + 1).map_or(usize::MAX, |&(step, _)| step);
        self.places.clear();
    }

    /// The source has loaded or stored a slot, which is where most gas goes.
    pub fn pass_access(&mut self, slot: Slot, is_store: bool) {
        let accesses = &self.message.accesses;
        let passed = accesses.partition_point(|access| access.step < self.near_step);
        let mut next = accesses[passed..].iter().take(LOOK_AHEAD);
        let same = next.find(|it| it.slot == slot && it.stored.is_some() == is_store);
        if let Some(access) = same.filter(|access| access.step < self.limit) {
            self.near_step = access.step + 1;
        }
    }
}
