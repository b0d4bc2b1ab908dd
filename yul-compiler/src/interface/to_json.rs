//! The ABI as JSON, in solc's layout. Names hold only letters, digits, `_` and `$`, so nothing
//! needs escaping.

use super::{Interface, Item, ItemKind, Parameter, Type};

impl Interface {
    /// The ABI as a JSON array. A function whose results are not known has no outputs.
    pub fn to_json(&self) -> String {
        let items: Vec<String> = self.items.iter().map(item).collect();
        format!("[{}]", items.join(","))
    }
}

fn item(item: &Item) -> String {
    use ItemKind::{Error, Event, Fallback, Function, Receive};
    let mut members = Vec::new();
    if item.kind == Event {
        members.push(format!(r#""anonymous":{}"#, item.anonymous));
    }
    if !matches!(item.kind, Fallback | Receive) {
        let inputs = parameters(&item.inputs, item.kind == Event);
        members.push(format!(r#""inputs":{inputs}"#));
    }
    if !item.name.is_empty() {
        members.push(format!(r#""name":"{}""#, item.name));
    }
    if item.kind == Function {
        let outputs = parameters(item.results(), false);
        members.push(format!(r#""outputs":{outputs}"#));
    }
    if !matches!(item.kind, Event | Error) {
        members.push(format!(r#""stateMutability":"{}""#, item.mutability.name()));
    }
    members.push(format!(r#""type":"{}""#, item.kind.keyword()));
    format!("{{{}}}", members.join(","))
}

fn parameters(list: &[Parameter], of_event: bool) -> String {
    let list: Vec<String> = list.iter().map(|p| parameter(p, of_event)).collect();
    format!("[{}]", list.join(","))
}

fn parameter(parameter: &Parameter, of_event: bool) -> String {
    let mut members = Vec::new();
    let mut ty = parameter.ty.to_string();
    let mut element = &parameter.ty;
    while let Type::Array(inner, _) = element {
        element = inner;
    }
    if let Type::Tuple(fields) = element {
        members.push(format!(r#""components":{}"#, parameters(fields, false)));
        ty.replace_range(..element.to_string().len(), "tuple");
    }
    if of_event {
        members.push(format!(r#""indexed":{}"#, parameter.indexed));
    }
    members.push(format!(r#""internalType":"{}""#, parameter.internal_type));
    members.push(format!(r#""name":"{}""#, parameter.name));
    members.push(format!(r#""type":"{ty}""#));
    format!("{{{}}}", members.join(","))
}
