//! The helpers that need an `abi` block: `dispatch!`, `arguments!`, `emit!`, `revert!`, `call!`,
//! and `selector!` and `topic!` of a declared name.
//!
//! Each has a file that writes its Yul as text. They share `shape`, which maps ABI types to Yul
//! values, `encode` and `decode`, and the fixed functions in `routines`.

mod arguments;
mod call;
mod decode;
mod dispatch;
mod emit;
mod encode;
mod fields;
mod reserved;
mod revert;
mod routines;
mod scratch;
mod shape;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{Context, Expansion};
use crate::diagnostic::counted;
use crate::interface::{Interface, Item, ItemKind};
use crate::syntax::tree::{Call, Expression, Helper, Literal, LiteralKind, Name, Statement};
use crate::{Diagnostic, EvmVersion, Span, U256};

/// What the helpers keep during one compilation.
#[derive(Default)]
pub(super) struct State {
    /// By the place of each `abi` block that has been read.
    blocks: FxHashMap<Span, Rc<Block>>,
    /// How many functions they have defined.
    functions: usize,
    object: ObjectState,
    /// The events and errors that they use in objects under each block.
    used: FxHashMap<Span, Vec<Item>>,
}

/// What they have done in the object that is being expanded.
#[derive(Default)]
struct ObjectState {
    has_code: bool,
    /// Whether they borrow the memory after some data of the program's.
    borrows_around_data: bool,
    used: Vec<Item>,
}

struct Block {
    interface: Interface,
    /// Whether a declaration had an error, so that a name may be missing for that reason.
    is_incomplete: bool,
}

/// A helper's error, unless it only follows from one that is reported already.
struct Failure(Option<Box<Diagnostic>>);

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self(Some(Box::new(error)))
    }
}

type Expanded = Result<Expansion, Failure>;

/// One use of a helper.
struct Use<'a> {
    name: String,
    arguments: Vec<Expression>,
    named: Vec<(Name, Expression)>,
    span: Span,
    /// How many values its place takes.
    wanted: usize,
    block: Option<Rc<Block>>,
    source: &'a str,
}

/// `wanted` is the number of values that the helper's place takes.
pub(super) fn expand(cx: &mut Context, helper: Helper, wanted: usize) -> Expansion {
    let (span, has_error) = (helper.span, helper.has_error);
    let helper = Use {
        name: cx.text(helper.name).to_owned(),
        arguments: helper.arguments,
        named: helper.named,
        span,
        wanted,
        block: cx.abi().map(|block| read(cx, block)),
        source: cx.sources().text(),
    };
    let expanded = if has_error {
        Err(Failure(None))
    } else {
        helper.expand(cx)
    };
    expanded.unwrap_or_else(|Failure(error)| {
        error.into_iter().for_each(|error| cx.report(*error));
        Expansion::Expression(Expression::Invalid(helper.into_values(), span))
    })
}

/// Called with all the statements of each object, once they are expanded.
pub(super) fn finish_object(cx: &mut Context, code: &mut [Statement]) {
    let object = std::mem::take(&mut cx.state().object);
    if object.has_code {
        scratch::place(cx, code, object.borrows_around_data);
    }
    if let Some(block) = cx.abi() {
        // Its errors count even if no helper uses it.
        read(cx, block);
        cx.state()
            .used
            .entry(block)
            .or_default()
            .extend(object.used);
    }
}

/// The ABI that a block declares. As in Solidity, it also has the events and errors that the code
/// takes from interfaces and libraries.
pub(super) fn whole_abi(cx: &mut Context, block: Span) -> Interface {
    let mut abi = read(cx, block).interface.clone();
    let key = |item: &Item| (item.kind, item.signature());
    let mut known: FxHashSet<_> = abi.items.iter().map(key).collect();
    let used = cx.state().used.remove(&block).unwrap_or_default();
    abi.items
        .extend(used.into_iter().filter(|item| known.insert(key(item))));
    abi
}

fn read(cx: &mut Context, span: Span) -> Rc<Block> {
    if let Some(block) = cx.state().blocks.get(&span) {
        return Rc::clone(block);
    }
    let (interface, errors) = Interface::read(cx.sources(), span);
    let block = Rc::new(Block {
        interface,
        is_incomplete: !errors.is_empty(),
    });
    errors.into_iter().for_each(|error| cx.report(error));
    cx.state().blocks.insert(span, Rc::clone(&block));
    block
}

impl<'a> Use<'a> {
    fn expand(&self, cx: &mut Context) -> Expanded {
        let (expand, is_statement): (fn(&mut Context, &Use) -> Expanded, _) = match &*self.name {
            "arguments" => (arguments::expand, false),
            "call" => (call::expand, false),
            "dispatch" => (dispatch::expand, true),
            "emit" => (emit::expand, true),
            "revert" => (revert::expand, true),
            _ => return self.hash(),
        };
        let (name, fork) = (&self.name, cx.fork());
        if is_statement && self.wanted > 0 {
            let message = format!("`{name}!` gives no value");
            let error = Diagnostic::error("value_count", self.span, message);
            return Err(error.with_help("write it as a statement").into());
        } else if fork < EvmVersion::Constantinople {
            let message = format!(
                "`{name}!` needs constantinople or a later fork, not {}",
                fork.name()
            );
            return Err(Diagnostic::error("helper_fork", self.span, message).into());
        }
        cx.state().object.has_code = true;
        expand(cx, self)
    }

    /// `selector!(name)` or `topic!(name)`.
    fn hash(&self) -> Expanded {
        let [Expression::Name(name)] = self.arguments[..] else {
            return Err(self.malformed(&format!("{}!(name)", self.name)));
        };
        let is_topic = self.name == "topic";
        if self.block.is_none() {
            let example = if is_topic { "E" } else { "f" };
            let message = format!("`{}!` takes a string here", self.name);
            let help = format!(
                "write the signature, as in `{}!(\"{example}(uint256)\")`; a bare name needs an \
                 `abi` block that declares it",
                self.name
            );
            return Err(Diagnostic::error("extension_argument", name.span, message)
                .with_help(help)
                .into());
        }
        let find = |kinds| self.look_up(self.text(name.span), kinds, name.span);
        let value = match is_topic {
            true => find(&[ItemKind::Event])?.topic(),
            false => U256::from(find(&[ItemKind::Function, ItemKind::Error])?.selector_number()),
        };
        let literal = Literal::new(LiteralKind::Hash(value), self.span);
        Ok(Expansion::Expression(Expression::Literal(literal)))
    }

    /// A name as it is written. In the tree it may have become that of an imported function.
    fn text(&self, span: Span) -> &'a str {
        span.text(self.source)
    }

    fn abi(&self) -> Result<&Interface, Failure> {
        match &self.block {
            Some(block) if block.is_incomplete => Err(Failure(None)),
            Some(block) => Ok(&block.interface),
            None => Err(self.no_abi()),
        }
    }

    fn no_abi(&self) -> Failure {
        let message = format!("`{}!` needs an `abi` block", self.name);
        let help = "start the file, or the `yul!` module, with `abi { … }`";
        Diagnostic::error("missing_abi", self.span, message)
            .with_help(help)
            .into()
    }

    fn look_up(&self, name: &str, kinds: &[ItemKind], span: Span) -> Result<&Item, Failure> {
        let block = self.block.as_ref().ok_or_else(|| self.no_abi())?;
        let found = block.interface.look_up(name, kinds, span);
        found.map_err(|error| Failure((!block.is_incomplete).then(|| Box::new(error))))
    }

    fn malformed(&self, form: &str) -> Failure {
        let message = format!("`{}!` is written `{form}`", self.name);
        Diagnostic::error("helper_arguments", self.span, message).into()
    }

    fn no_arguments(&self, form: &str) -> Result<(), Failure> {
        match (&self.arguments[..], &self.named[..]) {
            ([], []) => Ok(()),
            _ => Err(self.malformed(form)),
        }
    }

    /// Its only argument, `Name(values)`, with that name.
    fn only_call(&self, form: &str) -> Result<(&'a str, &Call), Failure> {
        match (&self.arguments[..], &self.named[..]) {
            ([Expression::Call(call)], []) if call.has_error => Err(Failure(None)),
            ([Expression::Call(call)], []) => Ok((self.text(call.callee.span), call)),
            _ => Err(self.malformed(form)),
        }
    }

    /// Checks that its place takes the `count` values that `subject` gives, as it does in `form`.
    fn check_results(&self, subject: &str, count: usize, form: &str) -> Result<(), Failure> {
        if count == self.wanted {
            return Ok(());
        }
        let (given, wanted) = (counted(count, "value"), self.wanted);
        let message = format!("{subject} gives {given} in Yul, but this place takes {wanted}");
        Err(Diagnostic::error("value_count", self.span, message)
            .with_help(format!("write `{form}`"))
            .into())
    }

    /// The program's own expressions in it, whose errors are still worth reporting.
    fn into_values(self) -> Vec<Expression> {
        let named = self.named.into_iter().map(|(_, value)| value);
        let inner = self
            .arguments
            .into_iter()
            .flat_map(|argument| match argument {
                Expression::Call(call) => call.arguments,
                _ => Vec::new(),
            });
        // A string here may be longer than a word.
        inner
            .chain(named)
            .filter(|it| !matches!(it, Expression::Literal(_)))
            .collect()
    }
}

/// `value` in a `let` of `names`, if there are any.
fn with_results(names: &[String], value: &str) -> String {
    match names {
        [] => value.to_owned(),
        _ => format!("let {} := {value}", names.join(", ")),
    }
}
