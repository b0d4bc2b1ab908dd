//! `revert!(Error(values))`

use super::encode::Encoding;
use super::fields::Fields;
use super::{Expanded, Use, routines};
use crate::expand::context::{Context, Expansion};
use crate::interface::{Item, ItemKind};

pub(super) fn expand(cx: &mut Context, helper: &Use) -> Expanded {
    let (name, written) = helper.only_call("revert!(Name(values))")?;
    let builtin = Item::builtin_errors()
        .into_iter()
        .find(|it| it.name == name);
    let error = match (
        helper.look_up(name, &[ItemKind::Error], written.callee.span),
        &builtin,
    ) {
        (Err(_), Some(builtin)) => builtin,
        (declared, _) => {
            let declared = declared?;
            cx.state().object.used.push(declared.clone());
            declared
        }
    };
    let given = Fields::read(error, name, written, |inner| format!("revert!({inner})"))?;
    let body = Encoding::new(Some(error.selector_number()), given.fields).halt("revert");
    let signature = routines::signature(&given.parameters, &[]);
    let function = routines::define(cx, "revert", helper.span, &signature, &body);
    Ok(Expansion::Expression(routines::call(
        cx,
        &function,
        helper.span,
        given.arguments,
    )))
}
