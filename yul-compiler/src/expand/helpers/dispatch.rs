//! `dispatch!()`: a `switch` on the selector, whose cases check and decode the call, run the Yul
//! function of the same name, and return its results. No path leads out of it.

use rustc_hash::FxHashMap;

use super::decode::{Decoding, Input, refuse};
use super::encode::{Encoding, Field};
use super::reserved::unreserved;
use super::routines::{self, signature};
use super::shape::{Shape, grouped, suggested_names, variables};
use super::{Expanded, Failure, Use};
use crate::diagnostic::counted;
use crate::expand::context::{Context, Expansion};
use crate::interface::{Item, ItemKind, Mutability, Parameter, Type};
use crate::syntax::tree::Expression;
use crate::{Diagnostic, Span};

const REFUSAL: &str = "revert(0, 0)\n";

pub(super) fn expand(cx: &mut Context, helper: &Use) -> Expanded {
    helper.no_arguments("dispatch!()")?;
    let abi = helper.abi()?;
    let is_dispatched = |item: &&Item| matches!(item.kind, ItemKind::Function | ItemKind::Fallback);
    let mut dispatcher = Dispatcher {
        span: helper.span,
        refuses_all_value: abi
            .items
            .iter()
            .filter(is_dispatched)
            .all(|it| it.mutability != Mutability::Payable),
        holes: Vec::new(),
        served: FxHashMap::default(),
    };
    let (mut cases, mut receive, mut fallback) = (Vec::new(), String::new(), REFUSAL.to_owned());
    let mut is_valid = true;
    for (item, name) in abi.items.iter().zip(abi.binding_names()) {
        let written = match item.kind {
            ItemKind::Function => {
                let case = dispatcher.function(cx, item, &unreserved(&name));
                case.map(|body| cases.push((item.selector_number(), body)))
            }
            ItemKind::Fallback => dispatcher.fallback(cx, item).map(|body| fallback = body),
            ItemKind::Receive => dispatcher
                .callee(cx, item, "receive", [&[], &[]])
                .map(|callee| {
                    receive = format!("if iszero(calldatasize()) {{ {callee}() stop() }}\n");
                }),
            _ => Ok(()),
        };
        if let Err(Failure(error)) = written {
            error.into_iter().for_each(|error| cx.report(*error));
            is_valid = false;
        }
    }
    if !is_valid {
        return Err(Failure(None));
    }

    let mut text = String::new();
    if dispatcher.refuses_all_value {
        text = std::mem::take(&mut receive) + &refuse(["callvalue()".to_owned()]);
    }
    let otherwise = receive + &fallback;
    if cases.is_empty() {
        text += &otherwise;
    } else {
        text += "switch shr(224, calldataload(0))\n";
        for (selector, body) in cases {
            text += &format!("case {selector:#010x} {{\n");
            // Call data is read as if zeros followed it, so fewer than four bytes can match here.
            if selector & 0xff == 0 {
                text += &format!("if lt(calldatasize(), 4) {{\n{otherwise}}}\n");
            }
            text += &(body + "}\n");
        }
        text += &format!("default {{\n{otherwise}}}");
    }
    routines::define_callees(cx, &text, helper.span);
    Ok(Expansion::Block(cx.quote(
        &text,
        helper.span,
        &dispatcher.holes,
    )))
}

struct Dispatcher {
    span: Span,
    /// Whether one check of the value stands before the `switch`.
    refuses_all_value: bool,
    /// The user's functions.
    holes: Vec<Expression>,
    /// The entry that each Yul function serves.
    served: FxHashMap<String, String>,
}

fn describe(item: &Item) -> String {
    match item.kind {
        ItemKind::Function => format!("`{}`", item.signature()),
        kind => format!("`{}`", kind.keyword()),
    }
}

impl Dispatcher {
    fn check_value(&self, item: &Item) -> String {
        let is_needed = !self.refuses_all_value && item.mutability != Mutability::Payable;
        refuse(is_needed.then(|| "callvalue()".to_owned()))
    }

    fn function(&mut self, cx: &mut Context, item: &Item, name: &str) -> Result<String, Failure> {
        let in_item = |mut error: Diagnostic| {
            error.message = format!("in {}, {}", describe(item), error.message);
            error
        };
        let inputs = Shape::of_list(&item.inputs, self.span).map_err(in_item)?;
        let outputs = Shape::of_flat_list(item.results(), self.span).map_err(in_item)?;
        let callee = self.callee(cx, item, name, [&item.inputs, item.results()])?;
        let (arguments, results) = (
            variables("argument", &inputs),
            variables("result", &outputs),
        );
        let decoding = Decoding::new(Input::CallData, &inputs, &arguments);

        let mut text = self.check_value(item) + &decoding.check_size();
        if !arguments.is_empty() {
            text += &format!(
                "let {}\n{}{}",
                arguments.join(", "),
                decoding.load_head(),
                decoding.check_values()
            );
        }
        let call = format!("{callee}({})", arguments.join(", "));
        if results.is_empty() {
            return Ok(text + &format!("{call} stop()\n"));
        }
        let fields = grouped(&outputs, &results)
            .into_iter()
            .map(|(shape, values)| Field::new(shape, values));
        let body = Encoding::new(None, fields.collect()).halt("return");
        let answer = routines::define(cx, "return", self.span, &signature(&results, &[]), &body);
        let results = results.join(", ");
        Ok(text + &format!("let {results} := {call} {answer}({results})\n"))
    }

    /// The form with `bytes` takes the whole call data, and its result is returned as it is.
    fn fallback(&mut self, cx: &mut Context, item: &Item) -> Result<String, Failure> {
        let is_bytes = |list: &[Parameter]| {
            matches!(
                list,
                [Parameter {
                    ty: Type::Bytes,
                    ..
                }]
            )
        };
        let lists = [&item.inputs, item.results()];
        let is_plain = lists.iter().all(|list| list.is_empty());
        if !is_plain && !lists.into_iter().all(is_bytes) {
            let message = "`fallback` takes and returns either nothing or `bytes`";
            return Err(Diagnostic::error("abi_declaration", item.span, message)
                .with_help(
                    "write `fallback() external;` or `fallback(bytes) external returns (bytes);`",
                )
                .into());
        }
        let callee = self.callee(cx, item, "fallback", lists)?;
        Ok(self.check_value(item)
            + &match is_plain {
                true => format!("{callee}() stop()\n"),
                false => format!(
                    "let offset, length := {callee}(0, calldatasize()) return(offset, length)\n"
                ),
            })
    }

    /// The hole for the user's function `name`, which must fit these parameters and results.
    fn callee(
        &mut self,
        cx: &mut Context,
        item: &Item,
        name: &str,
        [inputs, outputs]: [&[Parameter]; 2],
    ) -> Result<String, Failure> {
        let entry = describe(item);
        if let Some(other) = self.served.insert(name.to_owned(), entry.clone()) {
            let message = format!("{entry} and {other} would both be the Yul function `{name}`");
            return Err(Diagnostic::error("abi_declaration", item.span, message)
                .with_help("rename one of them")
                .into());
        }
        let (parameters, results) = (
            suggested_names(inputs, "argument"),
            suggested_names(outputs, "result"),
        );
        let header = format!("function {name}{}", signature(&parameters, &results));
        let Some(function) = cx.function(name) else {
            let message = format!("there is no function `{name}` to serve {entry}");
            let error = Diagnostic::error("missing_function", self.span, message)
                .with_note(item.span, "it is declared here")
                .with_help(format!("add `{header} {{ … }}`"));
            return Err(error.into());
        };
        let counts = [
            ("parameter", function.parameters, parameters.len()),
            ("result", function.results, results.len()),
        ];
        if let Some((noun, has, needed)) = counts.into_iter().find(|(_, has, needed)| has != needed)
        {
            let message = format!(
                "`{name}` has {}, but {entry} needs {needed}",
                counted(has, noun)
            );
            let error = Diagnostic::error("function_signature", function.name.span, message);
            return Err(error.with_help(format!("write `{header}`")).into());
        }
        self.holes.push(Expression::Name(function.name));
        Ok(format!("${}", self.holes.len() - 1))
    }
}
