//! A transaction in full detail, with the source of each message's code.

use std::collections::HashMap;
use std::prelude::rust_2024::*;
use std::sync::{Arc, OnceLock};

use alloy_primitives::Bytes;
use revm::state::EvmState;

use super::directory::Directory;
use super::program::{Object, Program};
use super::recorder::Message;
use super::replay::{self, Replayed};
use super::transaction::Setup;

pub(super) struct Recording {
    pub setup: Arc<Setup>,
    /// In the order in which they began.
    pub messages: Vec<Message>,
    /// Every account and slot that was read or written, as it was left.
    pub touched: EvmState,
    /// It also has the contracts that the transaction created, whether or not they were kept.
    pub directory: Directory,
    /// By message, as [`Directory::objects`] gives them.
    objects: Vec<Arc<[Object]>>,
    replays: Vec<OnceLock<Option<Replayed>>>,
}

impl Recording {
    /// Runs the transaction again.
    pub fn new(setup: &Arc<Setup>) -> Self {
        let (outcome, messages) = setup
            .execute(true)
            .expect("it has run before, on the same state");
        let mut directory = setup.world.directory.clone();
        let owners = note_creations(setup, &messages, &mut directory, |it| it.output.clone());
        let mut known = HashMap::new();
        let objects = messages.iter().zip(owners).map(|(message, owner)| {
            if message.is_mocked || message.steps.is_empty() {
                return Arc::default();
            }
            // A loop may call one contract many times.
            let key = (message.code.as_ptr(), owner.as_ref().map(Arc::as_ptr));
            let find = || directory.objects(owner.as_ref(), &message.code).into();
            Arc::clone(known.entry(key).or_insert_with(find))
        });
        Self {
            setup: Arc::clone(setup),
            objects: objects.collect(),
            replays: messages.iter().map(|_| OnceLock::new()).collect(),
            messages,
            touched: outcome.state,
            directory,
        }
    }

    pub fn objects(&self, index: usize) -> &[Object] {
        &self.objects[index]
    }

    /// `None` if the message ran no code that has a source.
    pub fn replay(&self, index: usize) -> Option<&Replayed> {
        let replay = || {
            Some(replay::message(
                self,
                index,
                self.objects(index).first()?,
                None,
            ))
        };
        self.replays[index].get_or_init(replay).as_ref()
    }

    /// What to call a message in a trace or a profile.
    pub fn name(&self, index: usize) -> String {
        let message = &self.messages[index];
        let contract = self.objects(index).first().map(|object| &object.contract);
        match (message.code_address, contract) {
            (Some(address), Some(contract)) if message.delegate.is_none() => self
                .directory
                .names
                .get(&address)
                .unwrap_or(contract)
                .clone(),
            (Some(address), _) => self.directory.name(address),
            (None, _) => "constructor".to_owned(),
        }
    }
}

/// Adds each contract that `messages` created, whose code `code_of` gives. The result has, by
/// message, the program in which to look first for its source: for init code that is its creator's.
pub(super) fn note_creations(
    setup: &Setup,
    messages: &[Message],
    directory: &mut Directory,
    code_of: impl Fn(&Message) -> Bytes,
) -> Vec<Option<Arc<Program>>> {
    let mut owners: Vec<Option<Arc<Program>>> = Vec::new();
    for message in messages {
        let given = setup
            .transaction
            .program
            .as_ref()
            .filter(|_| message.sender.is_none());
        let owner = given.or_else(|| match message.delegate.or(message.code_address) {
            Some(address) => directory.owners.get(&address),
            None => owners[message.sender?].as_ref(),
        });
        let owner = owner.cloned();
        if let Some(created) = message.created {
            directory.forget_code(created);
            match given {
                Some(program) => directory
                    .names
                    .insert_mut(created, program.artifact().name().into()),
                None => directory.created.insert_mut(created, code_of(message)),
            }
            if let Some(owner) = &owner {
                directory.owners.insert_mut(created, Arc::clone(owner));
            }
        }
        owners.push(owner);
    }
    owners
}
