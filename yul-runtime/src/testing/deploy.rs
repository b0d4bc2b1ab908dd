//! Puts contracts on a [`Chain`].

use std::format;
use std::prelude::rust_2024::*;
use std::rc::Rc;
use std::sync::Arc;

use alloy_primitives::{Address, Bytes, TxKind};
use alloy_sol_types::SolConstructor;

use super::program::Program;
use super::transaction::{Action, Transaction};
use super::{Chain, Contract, Failure, Reason};
use crate::{LinkError, Linked};

const USE_INSTALL: &str = "`deploy` runs the module as a constructor; if it is run-time code, put it at an address with `Chain::install`";

impl Chain {
    /// Deploys an `ARTIFACT`, or what its `link` gave, with no constructor arguments.
    ///
    /// # Errors
    /// If the constructor fails, a library has no address, the chain's fork is too old, or the module
    /// has functions and leaves no code.
    pub fn deploy(
        &self,
        artifact: impl TryInto<Linked, Error: Into<LinkError>>,
    ) -> Result<Contract, Failure> {
        self.deploy_program(self.admit(artifact)?, &[])
    }

    /// Deploys an `ARTIFACT`, or what its `link` gave, with constructor arguments.
    ///
    /// # Errors
    /// As [`deploy`](Self::deploy).
    pub fn deploy_with(
        &self,
        artifact: impl TryInto<Linked, Error: Into<LinkError>>,
        constructor: impl SolConstructor,
    ) -> Result<Contract, Failure> {
        self.deploy_program(self.admit(artifact)?, &constructor.abi_encode())
    }

    /// Deploys init code from anywhere. Traces show offsets in it, since it has no source map.
    ///
    /// # Errors
    /// If the init code fails.
    pub fn deploy_code(&self, init_code: &[u8]) -> Result<Contract, Failure> {
        self.create(None, Bytes::copy_from_slice(init_code))
    }

    /// Puts an artifact's run-time code at `address` and runs no constructor, so immutables are zero.
    /// A bare block, or an object that deploys nothing, is itself the run-time code.
    ///
    /// # Errors
    /// If a library has no address, the chain's fork is too old, or `address` is a precompile's.
    pub fn install(
        &self,
        address: Address,
        artifact: impl TryInto<Linked, Error: Into<LinkError>>,
    ) -> Result<Contract, Failure> {
        let before = self.snapshot();
        let program = self.admit(artifact)?;
        if self.world.borrow().is_precompile(address) {
            self.restore(&before);
            let action = format!("the installation of {}", program.artifact().name());
            let why = format!("{address} is a precompile, which would run in place of the code");
            let help =
                "choose another address, or answer for the precompile with `Chain::mock_return`";
            return Err(Failure::refused(&action, why).with_help(help));
        }
        let code = match program.linked.deployed_bytecode() {
            [] => program.linked.bytecode(),
            code => code,
        };
        self.set_code(address, code);
        self.set_name(address, program.artifact().name());
        let mut world = self.world.borrow_mut();
        world.directory.owners.insert_mut(address, program);
        Ok(self.at(address))
    }

    /// Makes an artifact known to the chain, and the chain's fork new enough for it.
    fn admit(
        &self,
        artifact: impl TryInto<Linked, Error: Into<LinkError>>,
    ) -> Result<Arc<Program>, Failure> {
        let linked = artifact
            .try_into()
            .map_err(|error| Failure::refused("the deployment", error.into()))?;
        let program = Program::shared(linked);
        let fork = program.fork();
        if let Some(chosen) = self
            .world
            .borrow()
            .chosen_fork
            .filter(|&chosen| chosen < fork)
        {
            return Err(Failure::refused(
                &format!("the deployment of {}", program.artifact().name()),
                format!("it was compiled for {fork}, but the chain runs {chosen}"),
            ));
        }
        self.add_program(&program);
        let mut world = self.world.borrow_mut();
        world.needed_fork = world.needed_fork.max(Some(fork));
        Ok(program)
    }

    fn deploy_program(&self, program: Arc<Program>, arguments: &[u8]) -> Result<Contract, Failure> {
        let input = match (program.artifact().bytecode(), arguments) {
            (Ok(code), []) => Bytes::from_static(code),
            _ => [program.linked.bytecode(), arguments].concat().into(),
        };
        let (creation, deployed) = (
            program.linked.bytecode(),
            program.linked.deployed_bytecode(),
        );
        let is_run_time_code = deployed.is_empty() || deployed == creation;
        let before = self.snapshot();
        let outcome = self.create(Some(Arc::clone(&program)), input);
        match outcome.as_ref().map(Contract::deployment) {
            Ok(Some(receipt)) if receipt.output.is_empty() && program.abi().has_functions() => {
                self.restore(&before);
                let failure =
                    Failure::new(Arc::clone(&receipt.run), Reason::NoCode, receipt.gas_used);
                Err(failure.with_help(USE_INSTALL))
            }
            // A dispatcher refuses the empty call data of a constructor.
            Err(failure)
                if is_run_time_code && failure.gas_used() > 0 && program.abi().has_functions() =>
            {
                Err(failure.clone().with_help(USE_INSTALL))
            }
            _ => outcome,
        }
    }

    fn create(&self, program: Option<Arc<Program>>, input: Bytes) -> Result<Contract, Failure> {
        let transaction = Transaction {
            action: Action::Deployment,
            settings: self.settings.clone(),
            kind: TxKind::Create,
            input,
            program,
        };
        let receipt = self.send(transaction, true)?;
        // revm reports success for a sender whose nonce cannot be raised.
        let Some(address) = receipt.run.created else {
            return Err(Failure::refused(
                &receipt.run.setup.action(),
                "the sender's nonce is at its maximum",
            ));
        };
        let mut contract = self.at(address);
        contract.deployment = Some(Rc::new(receipt));
        Ok(contract)
    }
}
