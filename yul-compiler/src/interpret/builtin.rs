//! What each opcode does.

use std::ops::Range;

use super::frame::{Frame, HALT, Interrupt, Request, RequestKind, copy_padded, load_padded};
use super::state::{keccak, to_address, to_word};
use super::{Account, Host, Interpreter, Log, Message, Query, Status, Stopped, arithmetic};
use crate::evm::Opcode;
use crate::{EvmVersion, U256};

/// `call` takes the most operands.
type Operands = [U256; 7];

impl<'a, H: Host> Interpreter<'a, H> {
    /// Takes the opcode's operands from `frame`, and leaves its result there.
    pub(super) fn builtin(
        &mut self,
        frame: &mut Frame<'a>,
        opcode: Opcode,
    ) -> Result<(), Interrupt> {
        let mut operands = Operands::default();
        for operand in &mut operands[..opcode.facts().inputs] {
            *operand = frame.pop()?;
        }
        let [a, b, c, ..] = operands;
        let mut result = arithmetic::apply(opcode, a, b, c);
        if result.is_none() {
            result = self.read(frame, opcode, a, b)?;
        }
        match result {
            Some(result) => frame.operands.push(result),
            None => self.act(frame, opcode, operands)?,
        }
        Ok(())
    }

    /// A range of memory of any length, paid for by the word.
    fn range(
        &mut self,
        frame: &mut Frame<'a>,
        opcode: Opcode,
        offset: U256,
        length: U256,
    ) -> Result<Range<usize>, Stopped> {
        let range = frame.touch(opcode, offset, length)?;
        self.spend(range.len() as u64 / 32)?;
        Ok(range)
    }

    /// The result of an opcode that only looks at something; `None` for any other.
    fn read(
        &mut self,
        frame: &mut Frame<'a>,
        opcode: Opcode,
        a: U256,
        b: U256,
    ) -> Result<Option<U256>, Stopped> {
        let message = &frame.request.message;
        let this = message.target;
        Ok(Some(match opcode {
            Opcode::MLoad => {
                let range = frame.touch(opcode, a, U256::from(32))?;
                U256::from_be_slice(&frame.memory[range])
            }
            Opcode::Keccak256 => {
                let range = self.range(frame, opcode, a, b)?;
                keccak(&frame.memory[range])
            }
            Opcode::MSize => U256::from(frame.memory.len()),
            Opcode::SLoad => *self.account(this).storage.get(&a).unwrap_or(&U256::ZERO),
            Opcode::TLoad => *self.state.transient.get(&(this, a)).unwrap_or(&U256::ZERO),
            Opcode::Address => to_word(this),
            Opcode::Origin => to_word(self.origin),
            Opcode::Caller => to_word(message.caller),
            Opcode::CallValue => message.value,
            Opcode::CallDataLoad => load_padded(&message.data, a),
            Opcode::CallDataSize => U256::from(message.data.len()),
            Opcode::CodeSize => U256::from(frame.bytes.len()),
            Opcode::ReturnDataSize => U256::from(frame.return_data.len()),
            Opcode::Balance => self.state.balance(to_address(a)),
            Opcode::SelfBalance => self.state.balance(this),
            Opcode::ExtCodeSize => U256::from(self.state.code(to_address(a)).len()),
            Opcode::ExtCodeHash => match self.state.accounts.get(&to_address(a)) {
                Some(account) if *account != Account::default() => keccak(&account.code),
                _ => U256::ZERO,
            },
            Opcode::Gas => self.host.query(Query::Gas),
            Opcode::GasPrice => self.host.query(Query::GasPrice),
            Opcode::BlockHash => self.host.query(Query::BlockHash(a)),
            Opcode::Coinbase => self.host.query(Query::Coinbase),
            Opcode::Timestamp => self.host.query(Query::Timestamp),
            Opcode::Number => self.host.query(Query::Number),
            Opcode::PrevRandao => self.host.query(Query::PrevRandao),
            Opcode::GasLimit => self.host.query(Query::GasLimit),
            Opcode::ChainId => self.host.query(Query::ChainId),
            Opcode::BaseFee => self.host.query(Query::BaseFee),
            Opcode::BlobHash => self.host.query(Query::BlobHash(a)),
            Opcode::BlobBaseFee => self.host.query(Query::BlobBaseFee),
            Opcode::SlotNum => self.host.query(Query::SlotNum),
            Opcode::Pc => return Err(Stopped::ProgramCounter),
            _ => return Ok(None),
        }))
    }

    /// Runs an opcode that changes something, calls out or ends the call.
    fn act(
        &mut self,
        frame: &mut Frame<'a>,
        opcode: Opcode,
        operands: Operands,
    ) -> Result<(), Interrupt> {
        let [a, b, c, d, ..] = operands;
        let this = frame.request.message.target;
        match opcode {
            Opcode::Pop => {}
            Opcode::MStore => frame.store_word(a, b)?,
            Opcode::MStore8 => {
                let range = frame.touch(opcode, a, U256::ONE)?;
                frame.memory[range.start] = b.wrapping_to();
            }
            Opcode::MCopy => {
                let source = self.range(frame, opcode, b, c)?;
                let target = frame.touch(opcode, a, c)?;
                frame.memory.copy_within(source, target.start);
            }
            Opcode::CallDataCopy => {
                let range = self.range(frame, opcode, a, c)?;
                copy_padded(&mut frame.memory[range], &frame.request.message.data, b);
            }
            Opcode::CodeCopy => {
                let range = self.range(frame, opcode, a, c)?;
                copy_padded(&mut frame.memory[range], &frame.bytes, b);
            }
            Opcode::ExtCodeCopy => {
                let range = self.range(frame, opcode, b, d)?;
                copy_padded(&mut frame.memory[range], &self.state.code(to_address(a)), c);
            }
            Opcode::ReturnDataCopy => {
                if b.saturating_add(c) > U256::from(frame.return_data.len()) {
                    return Err(HALT);
                }
                let range = self.range(frame, opcode, a, c)?;
                copy_padded(&mut frame.memory[range], &frame.return_data, b);
            }
            Opcode::Stop => return Err(Interrupt::End(Status::Success, Vec::new())),
            Opcode::Invalid => return Err(HALT),
            Opcode::Return | Opcode::Revert => {
                let range = self.range(frame, opcode, a, b)?;
                let status = match opcode {
                    Opcode::Return => Status::Success,
                    _ => Status::Revert,
                };
                return Err(Interrupt::End(status, frame.memory[range].to_vec()));
            }
            Opcode::Call | Opcode::CallCode | Opcode::DelegateCall | Opcode::StaticCall => {
                return Err(Interrupt::Call(self.request(frame, opcode, operands)?));
            }

            // All that follow change the state.
            _ if frame.request.is_static => return Err(HALT),
            Opcode::SStore if b.is_zero() => _ = self.account(this).storage.remove(&a),
            Opcode::SStore => _ = self.account(this).storage.insert(a, b),
            Opcode::TStore => _ = self.state.transient.insert((this, a), b),
            Opcode::Log0 | Opcode::Log1 | Opcode::Log2 | Opcode::Log3 | Opcode::Log4 => {
                let range = self.range(frame, opcode, a, b)?;
                self.logs.push(Log {
                    address: this,
                    topics: operands[2..opcode.facts().inputs].to_vec(),
                    data: frame.memory[range].to_vec(),
                });
            }
            Opcode::Create | Opcode::Create2 => {
                let range = self.range(frame, opcode, b, c)?;
                let mut message = Message::new(this, [0; 20], Vec::new());
                message.value = a;
                let kind = RequestKind::Create {
                    code: frame.memory[range].into(),
                    salt: (opcode == Opcode::Create2).then_some(d),
                };
                return Err(Interrupt::Call(Box::new(Request {
                    message,
                    kind,
                    is_static: false,
                })));
            }
            Opcode::SelfDestruct => {
                let balance = self.state.balance(this);
                self.state.transfer(this, to_address(a), balance);
                if self.program.fork < EvmVersion::Cancun || self.state.created.contains(&this) {
                    self.account(this).balance = U256::ZERO;
                    self.state.destroyed.insert(this);
                }
                return Err(Interrupt::End(Status::Success, Vec::new()));
            }
            _ => unreachable!("{opcode:?} is arithmetic or only reads"),
        }
        Ok(())
    }

    /// The message that one of the four call opcodes sends. Its gas is ignored.
    fn request(
        &mut self,
        frame: &mut Frame<'a>,
        opcode: Opcode,
        operands: Operands,
    ) -> Result<Box<Request>, Interrupt> {
        let (value, ranges) = match opcode {
            Opcode::Call | Opcode::CallCode => (operands[2], &operands[3..]),
            _ => (U256::ZERO, &operands[2..]),
        };
        if opcode == Opcode::Call && frame.request.is_static && !value.is_zero() {
            return Err(HALT);
        }
        let input = self.range(frame, opcode, ranges[0], ranges[1])?;
        let output = self.range(frame, opcode, ranges[2], ranges[3])?;
        let own = &frame.request.message;
        let code_address = to_address(operands[1]);
        let (caller, target, value) = match opcode {
            Opcode::DelegateCall => (own.caller, own.target, own.value),
            Opcode::CallCode => (own.target, own.target, value),
            _ => (own.target, code_address, value),
        };
        Ok(Box::new(Request {
            message: Message {
                caller,
                target,
                value,
                data: frame.memory[input].to_vec(),
            },
            kind: RequestKind::Call {
                code_address,
                moves_value: opcode != Opcode::DelegateCall,
                output,
            },
            is_static: frame.request.is_static || opcode == Opcode::StaticCall,
        }))
    }
}
