//! What a transaction changed.

use std::prelude::rust_2024::*;

use alloy_primitives::{Address, U256};

use super::recording::Recording;

/// A slot that a transaction left with another value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct StorageChange {
    /// The account.
    pub address: Address,
    /// The slot.
    pub slot: U256,
    /// Its value before.
    pub before: U256,
    /// Its value afterwards.
    pub after: U256,
}

/// A balance that a transaction changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct BalanceChange {
    /// The account.
    pub address: Address,
    /// Its wei before.
    pub before: U256,
    /// Its wei afterwards.
    pub after: U256,
}

/// Of an account that was destroyed, only the slots that the transaction touched are listed.
pub(super) fn storage(recording: &Recording) -> Vec<StorageChange> {
    let mut changes = Vec::new();
    for (&address, account) in &recording.touched {
        changes.extend(account.storage.iter().map(|(&slot, values)| StorageChange {
            address,
            slot,
            before: values.original_value,
            after: if account.is_selfdestructed() {
                U256::ZERO
            } else {
                values.present_value
            },
        }));
    }
    changes.retain(|change| change.before != change.after);
    changes.sort();
    changes
}

pub(super) fn balances(recording: &Recording) -> Vec<BalanceChange> {
    let changes = recording
        .touched
        .iter()
        .map(|(&address, account)| BalanceChange {
            address,
            before: account.original_info().balance,
            after: if account.is_selfdestructed() {
                U256::ZERO
            } else {
                account.info.balance
            },
        });
    let mut changes: Vec<_> = changes
        .filter(|change| change.before != change.after)
        .collect();
    changes.sort();
    changes
}
