//! `emit!(Event(values))`

use super::encode::{Encoding, Field};
use super::fields::Fields;
use super::{Expanded, Use, routines};
use crate::U256;
use crate::evm::word::keccak256;
use crate::expand::context::{Context, Expansion};
use crate::interface::{ItemKind, Type};

pub(super) fn expand(cx: &mut Context, helper: &Use) -> Expanded {
    let (name, written) = helper.only_call("emit!(Event(values))")?;
    let event = helper.look_up(name, &[ItemKind::Event], written.callee.span)?;
    let given = Fields::read(event, name, written, |inner| format!("emit!({inner})"))?;

    let mut body = String::new();
    let mut topics = Vec::from_iter((!event.anonymous).then(|| format!("{:#x}", event.topic())));
    let mut data = Vec::new();
    for (input, field) in event.inputs.iter().zip(given.fields) {
        if !input.indexed {
            data.push(field);
            continue;
        }
        let name = format!("topic{}", topics.len());
        body += &topic(&name, &input.ty, field);
        topics.push(name);
    }
    let data = Encoding::new(None, data);
    let operands = [data.range()].into_iter().chain(topics.iter().cloned());
    body += &data.lend(&format!(
        "log{}({})",
        topics.len(),
        Vec::from_iter(operands).join(", ")
    ));

    cx.state().object.borrows_around_data |= data.is_built_in_place();
    cx.state().object.used.push(event.clone());
    let signature = routines::signature(&given.parameters, &[]);
    let function = routines::define(cx, "emit", helper.span, &signature, &body);
    Ok(Expansion::Expression(routines::call(
        cx,
        &function,
        helper.span,
        given.arguments,
    )))
}

/// Declares the variable `name` with an `indexed` field's topic. For all but a value type that is
/// the hash of its contents.
fn topic(name: &str, ty: &Type, field: Field) -> String {
    let declare = |value: String| format!("let {name} := {value}\n");
    let contents = match field {
        Field::Words(words) if !matches!(ty, Type::Array(..) | Type::Tuple(_)) => {
            return declare(words.concat());
        }
        Field::Text(text) => {
            return declare(format!("{:#x}", U256::from_be_bytes(keccak256(&text))));
        }
        Field::Slice(slice) if slice.element.narrow_words().is_empty() => {
            return declare(format!("keccak256({}, {})", slice.offset, slice.size()));
        }
        Field::Slice(slice) => Encoding::of_elements(slice),
        words => Encoding::new(None, vec![words]),
    };
    let hash = format!("{name} := keccak256({})", contents.range());
    format!("let {name}\n{}", contents.lend(&hash))
}
