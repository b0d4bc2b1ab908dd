//! Reads bytes back as instructions.

use std::fmt::Write;

use super::hex;
use crate::EvmVersion;
use crate::evm::Opcode;

pub(super) const JUMP: u8 = 0x56;
const PUSH0: u8 = 0x5f;
const PUSH32: u8 = 0x7f;

pub(super) struct Decoded<'a> {
    pub offset: usize,
    pub byte: u8,
    /// What a push pushes; shorter than its width if the bytes end early.
    pub immediate: &'a [u8],
}

impl Decoded<'_> {
    fn width(&self) -> usize {
        match self.byte {
            PUSH0..=PUSH32 => usize::from(self.byte - PUSH0),
            _ => 0,
        }
    }

    pub fn mnemonic(&self, fork: EvmVersion) -> String {
        match self.byte {
            JUMP => "JUMP".to_owned(),
            0x57 => "JUMPI".to_owned(),
            0x5b => "JUMPDEST".to_owned(),
            PUSH0..=PUSH32 => format!("PUSH{}", self.width()),
            byte @ 0x80..=0x8f => format!("DUP{}", byte - 0x7f),
            byte @ 0x90..=0x9f => format!("SWAP{}", byte - 0x8f),
            byte => match Opcode::from_byte(byte) {
                Some(opcode) => opcode.name_in(fork).to_uppercase(),
                None => format!("{byte:#X}"),
            },
        }
    }
}

pub(super) fn decode(bytes: &[u8]) -> impl Iterator<Item = Decoded<'_>> {
    let mut offset: usize = 0;
    std::iter::from_fn(move || {
        let (&byte, immediate) = bytes[offset..].split_first()?;
        let mut decoded = Decoded {
            offset,
            byte,
            immediate,
        };
        decoded.immediate = &immediate[..decoded.width().min(immediate.len())];
        offset += 1 + decoded.immediate.len();
        Some(decoded)
    })
}

/// Bytes as solc lists them in `evm.bytecode.opcodes`.
///
/// ```
/// use yul_compiler::{EvmVersion, inspect::opcodes};
///
/// assert_eq!(opcodes(&[0x60, 0x2a, 0x5f, 0x55], EvmVersion::Osaka), "PUSH1 0x2A PUSH0 SSTORE ");
/// ```
pub fn opcodes(bytes: &[u8], fork: EvmVersion) -> String {
    let mut text = String::new();
    for instruction in decode(bytes) {
        let _ = write!(text, "{} ", instruction.mnemonic(fork));
        let width: usize = 2 * instruction.width();
        if width > 0 {
            // The machine reads zeros past the end of the code.
            let digits: String = format!("{:0<width$}", hex(instruction.immediate).to_uppercase());
            let _ = write!(text, "0x{:0>1} ", digits.trim_start_matches('0'));
        }
    }
    text
}
