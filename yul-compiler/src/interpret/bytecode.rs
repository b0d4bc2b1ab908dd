//! Plain EVM bytecode: `verbatim` blocks, and accounts whose code is not an object of the program.
//!
//! A `verbatim` block runs as if it began at offset zero, so it can jump by `pc`.

use std::sync::Arc;

use super::evaluate::Task;
use super::frame::{Frame, HALT, Interrupt, copy_padded};
use super::{Host, Interpreter};
use crate::evm::Opcode;
use crate::evm::deep::{DUPN, Deep, EXCHANGE};
use crate::{EvmVersion, U256};

const JUMP: u8 = 0x56;
const JUMPI: u8 = 0x57;
const PC: u8 = 0x58;
const JUMPDEST: u8 = 0x5b;
const PUSH0: u8 = 0x5f;
const PUSH32: u8 = 0x7f;
const DUP1: u8 = 0x80;
const DUP16: u8 = 0x8f;
const SWAP1: u8 = 0x90;
const SWAP16: u8 = 0x9f;

impl<'a, H: Host> Interpreter<'a, H> {
    /// Runs the instruction at `offset`, and leaves a task for the next.
    pub(super) fn instruction(
        &mut self,
        frame: &mut Frame<'a>,
        code: Arc<[u8]>,
        offset: usize,
    ) -> Result<(), Interrupt> {
        let Some(&byte) = code.get(offset) else {
            return Ok(());
        };
        self.spend(1)?;
        let height = frame.operands.len();
        let below_top = |depth: u8| height.checked_sub(usize::from(depth) + 1).ok_or(HALT);
        let mut next = offset + 1 + immediate_bytes(byte);
        match byte {
            PUSH0 if self.program.fork < EvmVersion::Shanghai => return Err(HALT),
            PUSH0..=PUSH32 => {
                let mut word = [0; 32];
                let digits = &mut word[32 - immediate_bytes(byte)..];
                copy_padded(digits, &code, U256::from(offset + 1));
                frame.operands.push(U256::from_be_bytes(word));
            }
            DUP1..=DUP16 => frame.operands.push(frame.operands[below_top(byte - DUP1)?]),
            SWAP1..=SWAP16 => frame
                .operands
                .swap(below_top(byte - SWAP1 + 1)?, height - 1),
            DUPN..=EXCHANGE if self.program.fork.has_deep_stack() => {
                next += 1;
                match Deep::decode(&code[offset..]).ok_or(HALT)? {
                    Deep::Dup(depth) => frame.operands.push(frame.operands[below_top(depth - 1)?]),
                    Deep::Swap(depth) => frame.operands.swap(below_top(depth)?, height - 1),
                    Deep::Exchange(n, m) => frame.operands.swap(below_top(n)?, below_top(m)?),
                }
            }
            JUMP | JUMPI => {
                let target = frame.pop()?.saturating_to();
                if byte == JUMP || !frame.pop()?.is_zero() {
                    next = jump_destination(&code, target).ok_or(HALT)?;
                }
            }
            JUMPDEST => {}
            PC => frame.operands.push(U256::from(offset)),
            _ => {
                let opcode = Opcode::from_byte(byte);
                let opcode = opcode.filter(|opcode| opcode.exists_in(self.program.fork));
                frame.tasks.push(Task::Bytecode(code, next));
                return self.builtin(frame, opcode.ok_or(HALT)?);
            }
        }
        frame.tasks.push(Task::Bytecode(code, next));
        Ok(())
    }
}

fn immediate_bytes(byte: u8) -> usize {
    match byte {
        PUSH0..=PUSH32 => usize::from(byte - PUSH0),
        _ => 0,
    }
}

/// `target`, if a `JUMPDEST` is there that is not part of a push.
fn jump_destination(code: &[u8], target: usize) -> Option<usize> {
    let mut offset = 0;
    while offset < target {
        offset += 1 + immediate_bytes(*code.get(offset)?);
    }
    (offset == target && code.get(target) == Some(&JUMPDEST)).then_some(target)
}
