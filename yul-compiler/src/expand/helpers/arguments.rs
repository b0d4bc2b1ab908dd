//! `arguments!()`: the constructor's, which follow the creation code.

use super::decode::{Decoding, Input, refuse};
use super::encode::borrow;
use super::shape::{Shape, suggested_names, variables};
use super::{Expanded, Use, routines, with_results};
use crate::Diagnostic;
use crate::expand::context::{Context, Expansion};
use crate::interface::{ItemKind, Mutability};
use crate::syntax::tree::{Expression, Literal, LiteralKind};

pub(super) fn expand(cx: &mut Context, helper: &Use) -> Expanded {
    helper.no_arguments("arguments!()")?;
    let constructor = helper.abi()?.of_kind(ItemKind::Constructor).next();
    if !cx.is_constructor_of_file() {
        let message =
            "`arguments!` reads the constructor's arguments, so it stands in the outermost object";
        return Err(Diagnostic::error("misplaced_helper", helper.span, message)
            .with_help(
                "keep them in storage or with `setimmutable`; `dispatch!()` decodes a function's",
            )
            .into());
    }
    let inputs = constructor.map_or(&[][..], |constructor| &constructor.inputs);
    let shapes = Shape::of_flat_list(inputs, helper.span)?;
    let names = suggested_names(inputs, "argument");
    let subject = match constructor {
        Some(_) => "the constructor",
        None => "`abi` declares no `constructor`, so `arguments!()`",
    };
    helper.check_results(subject, names.len(), &with_results(&names, "arguments!()"))?;

    let results = variables("result", &shapes);
    let decoding = Decoding::new(Input::Code, &shapes, &results);
    let is_payable = constructor.is_some_and(|it| it.mutability == Mutability::Payable);
    let words = decoding.head().len();
    let mut body = refuse((!is_payable).then(|| "callvalue()".to_owned())) + &decoding.check_size();
    if words > 0 {
        let load = format!(
            "codecopy(start, first, {})\n{}",
            32 * words,
            decoding.load_head()
        );
        body += &(borrow(&[], words, &load) + &decoding.check_values());
    }

    let signature = routines::signature(&["first".to_owned()], &results);
    let function = routines::define(cx, "arguments", helper.span, &signature, &body);
    let name = Literal::new(LiteralKind::String(cx.object_name()), helper.span);
    let text = format!("{function}(datasize($0))");
    Ok(Expansion::Expression(cx.quote_expression(
        &text,
        helper.span,
        &[Expression::Literal(name)],
    )))
}
