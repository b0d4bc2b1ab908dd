//! Reads bytes back as instructions.

use std::fmt::Write;

use super::hex;
use crate::EvmVersion;
use crate::evm::Opcode;
use crate::evm::byte::{self, Decoded, decode, immediate_width};
use crate::evm::deep::{DUPN, EXCHANGE, SWAPN};

pub(super) fn mnemonic(instruction: &Decoded<'_>, fork: EvmVersion) -> String {
    let (byte, is_deep) = (instruction.byte, instruction.deep.is_some());
    match byte {
        DUPN if is_deep => "DUPN".to_owned(),
        SWAPN if is_deep => "SWAPN".to_owned(),
        EXCHANGE if is_deep => "EXCHANGE".to_owned(),
        byte::JUMP => "JUMP".to_owned(),
        byte::JUMPI => "JUMPI".to_owned(),
        byte::JUMPDEST => "JUMPDEST".to_owned(),
        byte::PUSH0..=byte::PUSH32 => format!("PUSH{}", immediate_width(byte)),
        byte::DUP1..=byte::DUP16 => format!("DUP{}", byte - byte::DUP1 + 1),
        byte::SWAP1..=byte::SWAP16 => format!("SWAP{}", byte - byte::SWAP1 + 1),
        byte => match Opcode::from_byte(byte) {
            Some(opcode) => opcode.name_in(fork).to_uppercase(),
            None => format!("{byte:#X}"),
        },
    }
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
    for instruction in decode(bytes, fork) {
        let _ = write!(text, "{} ", mnemonic(&instruction, fork));
        let width =
            2 * (immediate_width(instruction.byte) + usize::from(instruction.deep.is_some()));
        if width > 0 {
            // The machine reads zeros past the end of the code.
            let digits = format!("{:0<width$}", hex(instruction.immediate).to_uppercase());
            let _ = write!(text, "0x{:0>1} ", digits.trim_start_matches('0'));
        }
    }
    text
}
