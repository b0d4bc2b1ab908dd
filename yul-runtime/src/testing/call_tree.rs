//! The calls and creations of a transaction, decoded.

use std::prelude::rust_2024::*;
use std::{fmt, format, panic};

use alloy_primitives::{Address, Bytes, Log, U256};
use alloy_sol_types::SolCall;
use revm::bytecode::opcode::{CALL, CALLCODE, CREATE, DELEGATECALL, STATICCALL};

use super::abi::Abi;
use super::debug_lines::{Event, events};
use super::directory::Directory;
use super::recording::Recording;
use super::transaction::Action;
use super::{Reason, arguments, mock};

/// How many of the first lines are printed, and how many of the last.
const SHOWN_LINES: usize = 60;
/// Deeper calls are indented no further.
const SHOWN_DEPTH: usize = 16;

/// The calls and creations of one transaction, with their events and their lines of `debug!`.
///
/// It prints as a tree, whose middle is left out if it is long; `{:#}` prints it all.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct CallTree {
    /// In the order in which they began, so each is followed by those within it.
    pub calls: Vec<TracedCall>,
    /// Each with its depth, and whether it ends a call.
    lines: Vec<(usize, bool, String)>,
}

/// One call or creation of a [`CallTree`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TracedCall {
    /// Zero for the transaction itself.
    pub depth: usize,
    /// The builtin that made it.
    pub kind: CallKind,
    /// What `caller()` gave in it.
    pub caller: Address,
    /// The account whose code was called, or that was to be created.
    pub address: Address,
    /// What `callvalue()` gave in it.
    pub value: U256,
    /// The call data or the init code.
    pub input: Bytes,
    /// What it returned or reverted with.
    pub output: Bytes,
    /// Its gas, with that of the calls within it.
    pub gas_used: u64,
    /// Why it failed, if it did.
    pub failure: Option<Reason>,
}

/// The ways to run code, named as their builtins are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CallKind {
    /// `call`, or a transaction to an account.
    Call,
    /// `staticcall`
    StaticCall,
    /// `delegatecall`
    DelegateCall,
    /// `callcode`
    CallCode,
    /// `create`, or a deployment.
    Create,
    /// `create2`
    Create2,
}

impl CallTree {
    pub(super) fn of(recording: &Recording) -> Self {
        let (mut tree, directory) = (Self::default(), &recording.directory);
        // What each call that has begun is to end with.
        let mut endings = Vec::new();
        for event in events(recording) {
            let depth = endings.len();
            let (ends, text) = match event {
                Event::Begin(index) => {
                    let call = TracedCall::new(recording, index, depth);
                    let (heading, ending) = describe(recording, index, &call);
                    tree.calls.push(call);
                    endings.push(ending);
                    (false, heading)
                }
                Event::End => (true, endings.pop().unwrap_or_default()),
                Event::Log(index, log) => {
                    let address = recording.messages[index].code_address;
                    (false, describe_log(address, log, directory))
                }
                Event::Debug(line) => (false, line.to_string()),
            };
            tree.lines.push((depth, ends, text));
        }
        tree
    }

    /// The calls of type `C` to `address`, in order, also those that failed or were undone.
    pub fn calls_to<C: SolCall>(&self, address: Address) -> Vec<C> {
        let calls = self.calls.iter().filter(|call| call.address == address);
        calls
            .filter_map(|call| C::abi_decode_validate(&call.input).ok())
            .collect()
    }

    /// Asserts that `address` got exactly this call, at any depth.
    ///
    /// # Panics
    /// If it did not, with the calls that were made.
    #[track_caller]
    pub fn expect_call<C: SolCall>(&self, address: Address, call: C) {
        let input = call.abi_encode();
        if !self
            .calls
            .iter()
            .any(|call| call.address == address && call.input == input)
        {
            let shown = arguments::describe(C::SIGNATURE, &[], &input[4..], &Directory::default());
            let shown = shown.as_deref().unwrap_or(C::SIGNATURE);
            panic!("expected the call {shown} to {address}, but the calls were\n{self}");
        }
    }
}

impl TracedCall {
    fn new(recording: &Recording, index: usize, depth: usize) -> Self {
        let message = &recording.messages[index];
        Self {
            depth,
            kind: match message.opcode {
                CALL => CallKind::Call,
                STATICCALL => CallKind::StaticCall,
                DELEGATECALL => CallKind::DelegateCall,
                CALLCODE => CallKind::CallCode,
                CREATE => CallKind::Create,
                _ => CallKind::Create2,
            },
            caller: message.caller,
            address: message.code_address.unwrap_or(message.target),
            value: message.value,
            input: if message.code_address.is_some() {
                &message.input
            } else {
                &message.code
            }
            .clone(),
            output: message.output.clone(),
            gas_used: message.gas_used,
            failure: (!message.result.is_ok())
                .then(|| Reason::of_message(message, &recording.directory)),
        }
    }
}

/// The first and the last line of a call.
fn describe(recording: &Recording, index: usize, call: &TracedCall) -> (String, String) {
    let (message, directory) = (&recording.messages[index], &recording.directory);
    let (heading, results) = match message.code_address {
        Some(address) => describe_call(recording, index, address),
        None => (describe_creation(recording, index), None),
    };
    let mut remarks = Vec::new();
    if !matches!(call.kind, CallKind::Call | CallKind::Create) {
        remarks.push(format!("{:?}", call.kind).to_lowercase());
    }
    remarks.extend(message.is_mocked.then(|| "mocked".to_owned()));
    remarks.extend(
        message
            .delegate
            .map(|it| format!("code of {}", directory.name(it))),
    );
    remarks.extend((index == 0).then(|| format!("from {}", directory.name(call.caller))));
    if !call.value.is_zero() && call.kind != CallKind::DelegateCall {
        remarks.push(format!("{} wei", call.value));
    }
    remarks.push(format!("{} gas", call.gas_used));
    let ending = match (&call.failure, message.beneficiary, message.created) {
        (Some(reason), ..) => reason.to_string(),
        (_, Some(heir), _) => format!("destroyed itself for {}", directory.name(heir)),
        (_, _, Some(address)) => format!("left {} bytes of code at {address}", call.output.len()),
        _ if call.output.is_empty() => "returned".to_owned(),
        _ => format!(
            "returned {}",
            results.unwrap_or_else(|| untyped(&call.output, directory))
        ),
    };
    (format!("{heading}  [{}]", remarks.join(", ")), ending)
}

fn describe_call(
    recording: &Recording,
    index: usize,
    address: Address,
) -> (String, Option<String>) {
    let (message, directory) = (&recording.messages[index], &recording.directory);
    let name = recording.name(index);
    let signature = match &recording.setup.transaction.action {
        Action::Function(_, shown) if index == 0 => return (format!("{name}:{shown}"), None),
        Action::TypedCall(signature) if index == 0 => Some(*signature),
        _ => mock::find(&recording.setup.world.mocks, address, &message.input)
            .and_then(|it| it.signature),
    };
    let decode = |abi: &Abi| abi.call(&message.input, &message.output, directory);
    let declared = directory.find_in_abis(Some(message.delegate.unwrap_or(address)), decode);
    match declared.or_else(|| decode(&Abi::of_signature(signature?))) {
        Some((call, results)) => (format!("{name}.{call}"), results),
        None if message.input.is_empty() => (format!("{name}()"), None),
        None => (
            format!("{name}({})", untyped(&message.input, directory)),
            None,
        ),
    }
}

fn describe_creation(recording: &Recording, index: usize) -> String {
    let (code, directory) = (&recording.messages[index].code, &recording.directory);
    let Some(object) = recording.objects(index).first() else {
        return format!("new contract from {} bytes of init code", code.len());
    };
    let data = &code[object.len()..];
    let declared = object.constructor_arguments(data, directory);
    let shown = declared.or_else(|| (!data.is_empty()).then(|| untyped(data, directory)));
    format!("new {}({})", object.contract, shown.unwrap_or_default())
}

fn describe_log(address: Option<Address>, log: &Log, directory: &Directory) -> String {
    let declared = directory.find_in_abis(address, |abi| abi.event(&log.data, directory));
    declared
        .map(|event| format!("emit {event}"))
        .unwrap_or_else(|| {
            let topics = log
                .topics()
                .iter()
                .map(|&topic| arguments::word(topic.into(), directory));
            let topics = Vec::from_iter(topics).join(", ");
            format!("log [{topics}] {}", untyped(&log.data.data, directory))
        })
}

/// A few whole words as numbers and names, and anything else as bytes.
fn untyped(data: &[u8], directory: &Directory) -> String {
    match data.as_chunks::<32>() {
        (words, []) if (1..=8).contains(&words.len()) => {
            let words = words
                .iter()
                .map(|&word| arguments::word(U256::from_be_bytes(word), directory));
            Vec::from_iter(words).join(", ")
        }
        _ => arguments::bytes(data),
    }
}

impl fmt::Display for CallTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = if f.alternate() {
            self.lines.len()
        } else {
            SHOWN_LINES
        };
        let hidden = shown..self.lines.len().saturating_sub(shown);
        for (index, (depth, ends, text)) in self.lines.iter().enumerate() {
            if *depth == 0 {
                f.write_str(text)?;
            } else if !hidden.contains(&index) {
                let bars = "│  ".repeat(depth.min(&SHOWN_DEPTH) - 1);
                let deeper = if *depth > SHOWN_DEPTH {
                    format!("(depth {depth}) ")
                } else {
                    String::new()
                };
                write!(
                    f,
                    "\n{bars}{}─ {deeper}{text}",
                    if *ends { '└' } else { '├' }
                )?;
            } else if index == hidden.start {
                write!(f, "\n… {} more lines; `{{:#}}` prints all", hidden.len())?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for CallTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
