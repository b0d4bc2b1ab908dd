//! Matches what a helper is given with the fields of an event, an error or a call.

use super::encode::Field;
use super::shape::{Element, Shape, suggested_names};
use crate::Diagnostic;
use crate::diagnostic::counted;
use crate::interface::Item;
use crate::syntax::tree::{Call, Expression};

/// The fields, and the values that the generated function takes for them.
#[derive(Default)]
pub(super) struct Fields {
    pub fields: Vec<Field>,
    pub parameters: Vec<String>,
    pub arguments: Vec<Expression>,
}

impl Fields {
    /// `written` is `Name(values)`, and `show` spells the whole helper around such a text.
    pub fn read(
        item: &Item,
        name: &str,
        written: &Call,
        show: impl Fn(&str) -> String,
    ) -> Result<Self, Diagnostic> {
        let shapes = Shape::of_flat_list(&item.inputs, written.span)?;
        let mut read = Self::default();
        let (mut wanted, given) = (0, &written.arguments);
        for shape in &shapes {
            if let (Shape::Slice(Element::Byte), Some(Expression::Literal(literal))) =
                (shape, given.get(wanted))
                && let Some(text) = literal.bytes()
            {
                read.fields.push(Field::Text(text.to_vec()));
                wanted += 1;
                continue;
            }
            let values = wanted..wanted + shape.width();
            let names = Vec::from_iter(values.clone().map(|index| format!("value{index}")));
            read.fields.push(Field::new(shape, &names));
            read.parameters.extend(names);
            read.arguments
                .extend_from_slice(given.get(values).unwrap_or_default());
            wanted += shape.width();
        }
        if wanted == given.len() {
            return Ok(read);
        }
        let message = format!(
            "`{}` takes {} in Yul, but is given {}",
            item.signature(),
            counted(wanted, "value"),
            given.len()
        );
        let names = suggested_names(&item.inputs, "value").join(", ");
        let help = format!("write `{}`", show(&format!("{name}({names})")));
        Err(Diagnostic::error("argument_count", written.span, message).with_help(help))
    }
}
