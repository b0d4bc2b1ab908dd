//! One running call: its context, its memory and its operands.

use std::ops::Range;
use std::sync::Arc;

use super::evaluate::Task;
use super::{Address, Message, Status, Stopped};
use crate::U256;
use crate::evm::Opcode;
use crate::sema::tree::{Code, VariableId};

/// Why a frame does not go on to its next task.
pub(super) enum Interrupt {
    End(Status, Vec<u8>),
    Call(Box<Request>),
    Stopped(Stopped),
}

impl From<Stopped> for Interrupt {
    fn from(stopped: Stopped) -> Self {
        Self::Stopped(stopped)
    }
}

pub(super) const HALT: Interrupt = Interrupt::End(Status::Halt, Vec::new());

/// A call or a creation that is about to start.
pub(super) struct Request {
    /// As the new frame sees it. A creation's `target` is filled in when it starts.
    pub message: Message,
    pub kind: RequestKind,
    pub is_static: bool,
}

pub(super) enum RequestKind {
    Call {
        code_address: Address,
        /// `delegatecall` moves no ether: its callee only sees the value of the calling frame.
        moves_value: bool,
        /// Where the caller wants the output in its memory.
        output: Range<usize>,
    },
    Create {
        code: Arc<[u8]>,
        salt: Option<U256>,
    },
}

pub(super) struct Frame<'a> {
    pub request: Request,
    pub bytes: Arc<[u8]>,
    /// The number and the code of the object that runs; `None` for plain bytecode.
    pub object: Option<(usize, &'a Code)>,
    /// What is left to do, the next thing last. It takes the place of recursion.
    pub tasks: Vec<Task<'a>>,
    /// Evaluated expressions. As on the EVM's stack, a call's first argument is on top.
    pub operands: Vec<U256>,
    pub variables: Vec<U256>,
    /// For each variable in scope, the value that it had in an outer call of the same function.
    pub hidden: Vec<(VariableId, U256)>,
    pub memory: Vec<u8>,
    pub memory_limit: usize,
    /// What `memoryguard` has set aside.
    pub reserved: Range<usize>,
    pub return_data: Vec<u8>,
}

impl<'a> Frame<'a> {
    /// A frame that has no task yet.
    pub fn new(
        request: Request,
        bytes: Arc<[u8]>,
        object: Option<(usize, &'a Code)>,
        memory_limit: usize,
    ) -> Self {
        Self {
            request,
            bytes,
            object,
            tasks: Vec::new(),
            operands: Vec::new(),
            variables: vec![U256::ZERO; object.map_or(0, |(_, code)| code.variables.len())],
            hidden: Vec::new(),
            memory: Vec::new(),
            memory_limit,
            reserved: 0..0,
            return_data: Vec::new(),
        }
    }

    /// Only `verbatim` code can run out of operands.
    pub fn pop(&mut self) -> Result<U256, Interrupt> {
        self.operands.pop().ok_or(HALT)
    }

    /// Grows memory to hold a range that `builtin` uses. An empty range is harmless anywhere.
    pub fn touch(
        &mut self,
        builtin: Opcode,
        offset: U256,
        length: U256,
    ) -> Result<Range<usize>, Stopped> {
        if length.is_zero() {
            return Ok(0..0);
        }
        let end = offset.saturating_add(length);
        if end > U256::from(self.memory_limit) {
            let builtin = builtin.facts().name;
            return Err(Stopped::MemoryLimit { builtin, end });
        }
        let range = offset.to::<usize>()..end.to::<usize>();
        if range.start.max(self.reserved.start) < range.end.min(self.reserved.end) {
            return Err(Stopped::ReservedMemory);
        }
        if range.end > self.memory.len() {
            // Without optimization, `resize` writes one byte at a time.
            let more = range.end.next_multiple_of(32) - self.memory.len();
            self.memory.extend_from_slice(&vec![0; more]);
        }
        Ok(range)
    }

    pub fn store_word(&mut self, offset: U256, value: U256) -> Result<(), Stopped> {
        let range = self.touch(Opcode::MStore, offset, U256::from(32))?;
        self.memory[range].copy_from_slice(&value.to_be_bytes::<32>());
        Ok(())
    }
}

/// Fills `target` from `source` at `offset`, with zeros past its end.
pub(super) fn copy_padded(target: &mut [u8], source: &[u8], offset: U256) {
    let rest = source.get(offset.saturating_to::<usize>()..).unwrap_or(&[]);
    let length = rest.len().min(target.len());
    target[..length].copy_from_slice(&rest[..length]);
    target[length..].fill(0);
}

pub(super) fn load_padded(source: &[u8], offset: U256) -> U256 {
    let mut word = [0; 32];
    copy_padded(&mut word, source, offset);
    U256::from_be_bytes(word)
}
