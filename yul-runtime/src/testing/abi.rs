//! The declarations of a contract, with which calls, errors and events are shown.

use std::prelude::rust_2024::*;
use std::{format, vec};

use alloy_primitives::{B256, LogData, keccak256};
use serde_json::Value;
use yul_compiler::abi::Interface;

use super::arguments;
use super::directory::Directory;

#[derive(Debug, Default)]
pub(super) struct Abi {
    entries: Vec<Entry>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Function,
    Error,
    Event,
    Constructor,
    /// A signature that stands alone, in a `selector!` or a `topic!`.
    Any,
}

#[derive(Debug)]
struct Entry {
    kind: Kind,
    name: String,
    /// `None` for an anonymous event.
    hash: Option<B256>,
    inputs: Parameters,
    outputs: Parameters,
}

#[derive(Debug, Default)]
struct Parameters {
    types: Vec<String>,
    names: Vec<String>,
    /// Empty if that is not known.
    indexed: Vec<bool>,
}

impl Abi {
    /// Reads a JSON ABI, an artifact that holds one, or Solidity declarations.
    pub fn parse(text: &str) -> Result<Self, String> {
        let text = text.trim_start_matches('\u{feff}');
        if !text.trim_start().starts_with(['[', '{']) {
            return match Interface::parse(text) {
                (interface, errors) if errors.is_empty() => {
                    let mut abi = Self::default();
                    abi.add(&interface);
                    Ok(abi)
                }
                (_, errors) => Err(errors[0].render("abi", text, false)),
            };
        }
        let json: Value =
            serde_json::from_str(text).map_err(|error| format!("bad JSON: {error}"))?;
        let list = json.get("abi").unwrap_or(&json).as_array();
        let list = list.ok_or("the JSON is neither an array nor an object with an array `abi`")?;
        let mut entries = Vec::new();
        for (index, item) in list.iter().enumerate() {
            let entry = Entry::from_json(item).map_err(|why| format!("entry {}: {why}", index + 1));
            entries.extend(entry?);
        }
        Ok(Self { entries })
    }

    /// Adds its declarations, and those of the interfaces that it names.
    pub fn add(&mut self, interface: &Interface) {
        self.entries.extend(
            Self::parse(&interface.to_json())
                .unwrap_or_default()
                .entries,
        );
        interface
            .interfaces
            .iter()
            .for_each(|(_, other)| self.add(other));
    }

    /// Adds the signature of each `selector!("…")` and `topic!("…")` in Yul text.
    pub fn add_signatures_in(&mut self, text: &str) {
        for start in ["selector!", "topic!"] {
            for rest in text.split(start).skip(1) {
                let literal = rest.trim_start_matches([' ', '(']).strip_prefix('"');
                let signature = literal.and_then(|literal| literal.split('"').next());
                self.entries
                    .extend(signature.and_then(Entry::from_signature));
            }
        }
    }

    pub fn of_signature(signature: &str) -> Self {
        let entries = Vec::from_iter(Entry::from_signature(signature));
        Self { entries }
    }

    pub fn has_functions(&self) -> bool {
        self.entries
            .iter()
            .any(|entry| entry.kind == Kind::Function)
    }

    fn selected<'a>(&'a self, kind: Kind, data: &'a [u8]) -> impl Iterator<Item = &'a Entry> {
        self.entries.iter().filter(move |entry| {
            [kind, Kind::Any].contains(&entry.kind)
                && entry.hash.is_some_and(|hash| data.starts_with(&hash[..4]))
        })
    }

    /// `Late(who: alice)`
    pub fn error(&self, data: &[u8], directory: &Directory) -> Option<String> {
        (self.selected(Kind::Error, data)).find_map(|entry| entry.show(&data[4..], directory))
    }

    /// `transfer(to: bob, amount: 5)`, and the results if `output` holds them.
    pub fn call(
        &self,
        input: &[u8],
        output: &[u8],
        directory: &Directory,
    ) -> Option<(String, Option<String>)> {
        self.selected(Kind::Function, input).find_map(|entry| {
            let results = entry.outputs.show(output, directory);
            let results = results.filter(|results| !results.is_empty());
            Some((entry.show(&input[4..], directory)?, results))
        })
    }

    pub fn constructor_arguments(&self, data: &[u8], directory: &Directory) -> Option<String> {
        let entry = self
            .entries
            .iter()
            .find(|entry| entry.kind == Kind::Constructor)?;
        entry.inputs.show(data, directory)
    }

    /// `Transfer(from: alice, to: bob, amount: 5)`
    pub fn event(&self, log: &LogData, directory: &Directory) -> Option<String> {
        let (first, topics) = log.topics().split_first()?;
        let mut named = self
            .entries
            .iter()
            .filter(|entry| entry.hash == Some(*first));
        named.find_map(|entry| {
            let Parameters {
                types,
                names,
                indexed,
            } = &entry.inputs;
            // A signature does not say which are indexed, and most events index their first.
            let is_indexed =
                |index: usize| indexed.get(index).map_or(index < topics.len(), |&it| it);
            let plain = (0..types.len()).filter(|&index| !is_indexed(index));
            let plain =
                arguments::sequence(plain.map(|index| &*types[index]), &log.data, directory)?;
            let (mut plain, mut topics, mut values) = (plain.into_iter(), topics.iter(), vec![]);
            for (index, kind) in types.iter().enumerate() {
                values.push(match is_indexed(index) {
                    true => arguments::topic(kind, topics.next()?, directory),
                    false => plain.next()?,
                });
            }
            let fits = topics.next().is_none();
            fits.then(|| format!("{}({})", entry.name, arguments::list(values, names)))
        })
    }
}

impl Entry {
    /// `None` for a fallback or a receive function.
    fn from_json(item: &Value) -> Result<Option<Self>, String> {
        if !item.is_object() {
            return Err(format!("{item} is not an object"));
        }
        let kind = match item["type"].as_str().unwrap_or("function") {
            "function" => Kind::Function,
            "error" => Kind::Error,
            "event" => Kind::Event,
            "constructor" => Kind::Constructor,
            "fallback" | "receive" => return Ok(None),
            other => return Err(format!("{other:?} is no kind of entry")),
        };
        let name = item["name"]
            .as_str()
            .or((kind == Kind::Constructor).then_some(""));
        let name = name.ok_or("it has no `name`")?.to_owned();
        let inputs = Parameters::from_json(&item["inputs"])?;
        let signature = format!("{name}({})", inputs.types.join(","));
        Ok(Some(Self {
            kind,
            name,
            hash: (item["anonymous"] != true).then(|| keccak256(signature)),
            inputs,
            outputs: Parameters::from_json(&item["outputs"])?,
        }))
    }

    fn from_signature(signature: &str) -> Option<Self> {
        let (name, types) = signature.split_at(signature.find('(')?);
        let types = arguments::components(types)?.into_iter().map(str::to_owned);
        Some(Self {
            kind: Kind::Any,
            name: name.to_owned(),
            hash: Some(keccak256(signature)),
            inputs: Parameters {
                types: types.collect(),
                ..Parameters::default()
            },
            outputs: Parameters::default(),
        })
    }

    fn show(&self, data: &[u8], directory: &Directory) -> Option<String> {
        Some(format!(
            "{}({})",
            self.name,
            self.inputs.show(data, directory)?
        ))
    }
}

impl Parameters {
    fn from_json(list: &Value) -> Result<Self, String> {
        let mut parameters = Self::default();
        if !list.is_array() && !list.is_null() {
            return Err(format!("{list} is not an array of parameters"));
        }
        for parameter in list.as_array().into_iter().flatten() {
            let kind = parameter["type"]
                .as_str()
                .ok_or("a parameter has no `type`")?;
            // Showing a value recurses once for each dimension.
            if kind.len() > 256 {
                return Err("a parameter's `type` is over 256 characters long".to_owned());
            }
            parameters.types.push(match kind.strip_prefix("tuple") {
                Some(lengths) => {
                    let fields = Self::from_json(&parameter["components"])?;
                    format!("({}){lengths}", fields.types.join(","))
                }
                None => kind.to_owned(),
            });
            let name = parameter["name"].as_str().unwrap_or_default();
            parameters.names.push(name.to_owned());
            parameters.indexed.push(parameter["indexed"] == true);
        }
        Ok(parameters)
    }

    fn show(&self, data: &[u8], directory: &Directory) -> Option<String> {
        let values = arguments::sequence(self.types.iter().map(|it| &**it), data, directory)?;
        Some(arguments::list(values, &self.names))
    }
}
