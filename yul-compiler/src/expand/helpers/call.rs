//! `call!(address, Interface.function(values))`

use super::decode::{Decoding, Input, refuse};
use super::encode::{Encoding, borrow};
use super::fields::Fields;
use super::shape::{Shape, suggested_names, variables};
use super::{Expanded, Failure, Use, routines, with_results};
use crate::expand::context::{Context, Expansion};
use crate::interface::{Item, ItemKind, Mutability};
use crate::syntax::tree::{Call, Expression};
use crate::{Diagnostic, Span};

const FORM: &str = "call!(address, Interface.function(values))";

/// An argument beside the function's own, with the parameter that takes it.
type Setting<'a> = (&'static str, &'a Expression);

pub(super) fn expand(cx: &mut Context, helper: &Use) -> Expanded {
    let (written, settings) = split(cx, helper)?;
    let name = helper.text(written.callee.span);
    let function = helper.look_up(name, &[ItemKind::Function], written.callee.span)?;
    let setting = |name| settings.iter().find(|(known, _)| *known == name);
    if let Some((_, value)) = setting("amount")
        && function.mutability != Mutability::Payable
    {
        let message = format!(
            "`{}` is not `payable`, so it takes no value",
            function.signature()
        );
        return Err(Diagnostic::error("not_payable", value.span(), message)
            .with_help("remove the value, or declare the function `payable`")
            .into());
    }

    let shapes = Shape::of_flat_list(function.results(), written.span)?;
    let (results, names) = (
        variables("result", &shapes),
        suggested_names(function.results(), "result"),
    );
    let show = |inner: &str| with_results(&names, &format!("call!(address, {inner})"));
    let given = Fields::read(function, name, written, show)?;
    let inner = format!(
        "{name}({})",
        suggested_names(&function.inputs, "value").join(", ")
    );
    helper.check_results(
        &format!("`{}`", function.signature()),
        names.len(),
        &show(&inner),
    )?;

    let input = Encoding::new(Some(function.selector_number()), given.fields);
    cx.state().object.borrows_around_data |= input.is_built_in_place();
    let gas = if setting("limit").is_some() {
        "limit"
    } else {
        "gas()"
    };
    let amount = if setting("amount").is_some() {
        "amount"
    } else {
        "0"
    };
    let body = body(
        function,
        [gas, amount],
        &input,
        &Decoding::new(Input::Answer, &shapes, &results),
    );

    // The values keep their order, so that they are evaluated from right to left as written.
    let own = given.parameters.into_iter().zip(given.arguments);
    let settings = settings
        .iter()
        .map(|&(name, value)| (name.to_owned(), value.clone()));
    let mut values = Vec::from_iter(settings.chain(own));
    values.sort_by_key(|(_, value)| value.span().start);
    let (parameters, arguments): (Vec<_>, Vec<_>) = values.into_iter().unzip();
    let signature = routines::signature(&parameters, &results);
    let function = routines::define(cx, "call", helper.span, &signature, &body);
    Ok(Expansion::Expression(routines::call(
        cx,
        &function,
        helper.span,
        arguments,
    )))
}

/// Tells the function from the address, the value and the gas. An unnamed value may stand on
/// either side of the function.
fn split<'a>(cx: &Context, helper: &'a Use) -> Result<(&'a Call, Vec<Setting<'a>>), Failure> {
    // A Yul function may have the name of one in the contract's own ABI.
    let rank = |call: &Call| {
        let name = helper.text(call.callee.span);
        (
            helper
                .look_up(name, &[ItemKind::Function], Span::default())
                .is_ok(),
            name.contains('.'),
        )
    };
    let (target, written, value) = match &helper.arguments[..] {
        [target, Expression::Call(call)] => (target, call, None),
        [
            target,
            value @ Expression::Call(first),
            Expression::Call(call),
        ] if rank(call) >= rank(first) => (target, call, Some(value)),
        [target, Expression::Call(call), value] | [target, value, Expression::Call(call)] => {
            (target, call, Some(value))
        }
        _ => return Err(helper.malformed(FORM)),
    };
    let mut settings = vec![("target", target)];
    settings.extend(value.map(|value| ("amount", value)));
    for (name, value) in &helper.named {
        let parameter = match cx.text(*name) {
            "value" => Some("amount"),
            "gas" => Some("limit"),
            _ => None,
        };
        let Some(parameter) = parameter.filter(|it| settings.iter().all(|(known, _)| known != it))
        else {
            let message = "`call!` takes one `value = …` and one `gas = …`, and no other setting";
            return Err(Diagnostic::error("helper_arguments", name.span, message).into());
        };
        settings.push((parameter, value));
    }
    Ok((written, settings))
}

fn body(
    function: &Item,
    [gas, amount]: [&str; 2],
    input: &Encoding,
    answer: &Decoding<'_>,
) -> String {
    let range = input.range();
    let send = |output: &str| {
        let call = match function.mutability {
            Mutability::View | Mutability::Pure => {
                format!("staticcall({gas}, target, {range}, {output})")
            }
            _ => format!("call({gas}, target, {amount}, {range}, {output})"),
        };
        format!(
            "if iszero({call}) {{ passFailureOn() }}\n{}",
            answer.check_size()
        )
    };
    let words = answer.head().len();
    let size = 32 * words;
    let exchange = match input.as_words() {
        // An account with no code answers nothing, which fails the check of any other answer's size.
        _ if words == 0 => {
            refuse(["iszero(extcodesize(target))".to_owned()]) + &input.lend(&send("0, 0"))
        }
        Some(sent) => borrow(
            sent,
            words.max(sent.len()),
            &(send(&format!("start, {size}")) + &answer.load_head()),
        ),
        None => {
            let load = format!("returndatacopy(start, 0, {size})\n{}", answer.load_head());
            input.lend(&send("0, 0")) + &borrow(&[], words, &load)
        }
    };
    exchange + &answer.check_values()
}
