//! Calls that the test answers.

use std::prelude::rust_2024::*;
use std::sync::Arc;

use alloy_primitives::{Address, B256};
use alloy_sol_types::SolCall;
use revm::bytecode::Bytecode;
use revm::bytecode::opcode::{CODECOPY, PUSH1, PUSH4, RETURN, REVERT, STOP};
use revm::interpreter::CallInputs;

use super::Chain;

#[derive(Clone, Debug)]
pub(super) struct Mock {
    pub address: Address,
    prefix: Vec<u8>,
    /// Code that gives the answer. Running it, in place of making up an outcome, leaves it to revm
    /// to move value and to undo a revert.
    code: (B256, Bytecode),
    /// That of a typed call, for the call tree.
    pub signature: Option<&'static str>,
}

/// The mock with the longest prefix of `input`.
pub(super) fn find<'a>(mocks: &'a [Mock], address: Address, input: &[u8]) -> Option<&'a Mock> {
    let fitting = mocks
        .iter()
        .filter(|mock| mock.address == address && input.starts_with(&mock.prefix));
    fitting.max_by_key(|mock| mock.prefix.len())
}

impl Mock {
    pub fn apply(&self, inputs: &mut CallInputs) {
        inputs.known_bytecode = self.code.clone();
        // revm looks at this address only to find a precompile.
        inputs.bytecode_address = Address::ZERO;
    }
}

impl Chain {
    /// From now on, answers exactly this call to `address` with `result`. Other calls reach the
    /// account's code.
    pub fn mock_call<C: SolCall>(&self, address: Address, call: C, result: C::Return) {
        let answer = C::abi_encode_returns(&result);
        self.add_mock(
            address,
            &call.abi_encode(),
            RETURN,
            &answer,
            Some(C::SIGNATURE),
        );
    }

    /// From now on, each call to `address` whose data starts with `prefix` returns `output`. The
    /// prefix may be a selector, or empty. Where several fit, the longest counts.
    ///
    /// An account with no code gets a `STOP`, so that a check of `extcodesize` passes.
    pub fn mock_return(
        &self,
        address: Address,
        prefix: impl AsRef<[u8]>,
        output: impl AsRef<[u8]>,
    ) {
        self.add_mock(address, prefix.as_ref(), RETURN, output.as_ref(), None);
    }

    /// As [`mock_return`](Self::mock_return), but the call reverts with `data`.
    pub fn mock_revert(&self, address: Address, prefix: impl AsRef<[u8]>, data: impl AsRef<[u8]>) {
        self.add_mock(address, prefix.as_ref(), REVERT, data.as_ref(), None);
    }

    /// Ends all mocks.
    pub fn clear_mocks(&self) {
        self.world.borrow_mut().mocks = Arc::default();
    }

    fn add_mock(
        &self,
        address: Address,
        prefix: &[u8],
        ending: u8,
        answer: &[u8],
        signature: Option<&'static str>,
    ) {
        /// The length of the instructions below, which the answer follows.
        const START: u8 = 18;
        let length = u32::try_from(answer.len())
            .unwrap_or(u32::MAX)
            .to_be_bytes();
        let copy = [&[PUSH4][..], &length, &[PUSH1, START, PUSH1, 0, CODECOPY]].concat();
        let code = [&copy, &[PUSH4][..], &length, &[PUSH1, 0, ending], answer].concat();
        let code = Bytecode::new_legacy(code.into());

        let world = &mut *self.world.borrow_mut();
        // If the database fails, the call that is to be mocked will report it.
        if world.state.code(address).is_ok_and(|code| code.is_empty())
            && !world.is_precompile(address)
        {
            world.set_code(address, &[STOP]);
        }
        let mocks = Arc::make_mut(&mut world.mocks);
        mocks.retain(|mock| (mock.address, &mock.prefix[..]) != (address, prefix));
        mocks.push(Mock {
            address,
            prefix: prefix.to_vec(),
            code: (code.hash_slow(), code),
            signature,
        });
    }
}
