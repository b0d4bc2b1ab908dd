//! The opcodes that are not Yul builtins, and reading bytes as instructions.

use super::EvmVersion;
use super::deep::Deep;

pub(crate) const JUMP: u8 = 0x56;
pub(crate) const JUMPI: u8 = 0x57;
pub(crate) const JUMPDEST: u8 = 0x5b;
/// `PUSHn` is this plus `n`.
pub(crate) const PUSH0: u8 = 0x5f;
pub(crate) const PUSH32: u8 = 0x7f;
pub(crate) const DUP1: u8 = 0x80;
pub(crate) const DUP16: u8 = 0x8f;
pub(crate) const SWAP1: u8 = 0x90;
pub(crate) const SWAP16: u8 = 0x9f;

/// The deepest `DUP` and the deepest `SWAP` of one byte.
pub(crate) const REACH: usize = 16;

/// One instruction.
pub(crate) struct Decoded<'a> {
    pub offset: usize,
    pub byte: u8,
    /// The data after the opcode; shorter than its width if the bytes end early.
    pub immediate: &'a [u8],
    /// Its meaning, if it is a valid instruction of EIP-8024.
    pub deep: Option<Deep>,
}

/// How many bytes the opcode `byte` pushes from the code.
pub(crate) fn immediate_width(byte: u8) -> usize {
    match byte {
        PUSH0..=PUSH32 => usize::from(byte - PUSH0),
        _ => 0,
    }
}

pub(crate) fn decode(bytes: &[u8], fork: EvmVersion) -> impl Iterator<Item = Decoded<'_>> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let (offset, &byte) = (next, bytes.get(next)?);
        let deep = Deep::decode(&bytes[offset..]).filter(|_| fork.has_deep_stack());
        let width = immediate_width(byte) + usize::from(deep.is_some());
        next = bytes.len().min(offset + 1 + width);
        let immediate = &bytes[offset + 1..next];
        Some(Decoded {
            offset,
            byte,
            immediate,
            deep,
        })
    })
}
