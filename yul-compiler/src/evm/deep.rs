//! `DUPN`, `SWAPN` and `EXCHANGE` (EIP-8024), whose depths stand in one immediate byte.
//!
//! The EVM's search for jump destinations does not skip that byte. So the encoding leaves out
//! `JUMPDEST` and the pushes: one would add a destination, and the others hide some.

pub(crate) const DUPN: u8 = 0xe6;
pub(crate) const SWAPN: u8 = 0xe7;
pub(crate) const EXCHANGE: u8 = 0xe8;

/// The deepest `DUPN` and the deepest `SWAPN`.
pub(crate) const DEEP_REACH: usize = 235;

/// One of the three instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Deep {
    /// What `DUP17` to `DUP235` would be.
    Dup(u8),
    /// What `SWAP17` to `SWAP235` would be.
    Swap(u8),
    /// `SWAPn; SWAPm; SWAPn`, for `n < m` and `n + m <= 30`.
    Exchange(u8, u8),
}

impl Deep {
    /// What exchanges the slots that lie this far below the top, if one instruction can.
    pub fn exchange(first: u8, second: u8) -> Option<Self> {
        let (n, m) = (first.min(second), first.max(second));
        (0 < n && n < m && n.saturating_add(m) <= 30).then_some(Self::Exchange(n, m))
    }

    pub fn encode(self) -> [u8; 2] {
        match self {
            Self::Dup(depth) => [DUPN, depth.wrapping_add(111)],
            Self::Swap(depth) => [SWAPN, depth.wrapping_add(111)],
            Self::Exchange(n, m @ ..=16) => [EXCHANGE, (16 * (n - 1) + (m - 1)) ^ 143],
            Self::Exchange(n, m) => [EXCHANGE, (16 * (29 - m) + (n - 1)) ^ 143],
        }
    }

    /// The instruction that `code` starts with. With an immediate that encodes nothing, the opcode
    /// is an invalid instruction of one byte.
    pub fn decode(code: &[u8]) -> Option<Self> {
        // The machine reads zeros past the end of the code.
        let immediate = code.get(1).copied().unwrap_or(0);
        match (*code.first()?, immediate) {
            (DUPN, ..=90 | 128..) => Some(Self::Dup(immediate.wrapping_add(145))),
            (SWAPN, ..=90 | 128..) => Some(Self::Swap(immediate.wrapping_add(145))),
            (EXCHANGE, ..=81 | 128..) => {
                Some(match ((immediate ^ 143) / 16, (immediate ^ 143) % 16) {
                    (row, column) if row < column => Self::Exchange(row + 1, column + 1),
                    (row, column) => Self::Exchange(column + 1, 29 - row),
                })
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::evm::byte::{JUMPDEST, PUSH32};

    #[test]
    fn no_immediate_looks_like_a_jumpdest_or_a_push() {
        let depths = || 17..=DEEP_REACH as u8;
        let pairs = (0..=255).flat_map(|n| (n..=255).filter_map(move |m| Deep::exchange(n, m)));
        let all = depths().map(Deep::Dup).chain(depths().map(Deep::Swap));
        let all = Vec::from_iter(all.chain(pairs));
        for &deep in &all {
            let code = deep.encode();
            assert!(!(JUMPDEST..=PUSH32).contains(&code[1]), "{deep:?}");
            assert_eq!(Deep::decode(&code), Some(deep));
        }
        let valid = (0..=u16::MAX).filter_map(|code| Deep::decode(&code.to_be_bytes()));
        assert_eq!(valid.count(), all.len());
    }
}
