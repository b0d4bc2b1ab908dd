//! Typed access to the request's objects, with errors that give the path of the offending field.

use serde_json::{Map, Value};

/// One JSON object of the request.
pub struct Fields<'a> {
    /// The keys that lead here, each followed by a dot.
    prefix: String,
    members: &'a Map<String, Value>,
}

impl<'a> Fields<'a> {
    pub fn root(value: &'a Value) -> Result<Self, String> {
        let members = value.as_object().ok_or("Input is not a JSON object.")?;
        let prefix = String::new();
        Ok(Self { prefix, members })
    }

    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    pub fn keys(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.members.keys().map(String::as_str)
    }

    /// The quoted path of a field.
    pub fn path(&self, key: &str) -> String {
        format!("\"{}{key}\"", self.prefix)
    }

    /// Fails on any other key, since a misspelt setting would otherwise silently change the code.
    pub fn allow(&self, known: &[&str]) -> Result<(), String> {
        match self.keys().find(|key| !known.contains(key)) {
            Some(key) => Err(format!("Unknown key {}", self.path(key))),
            None => Ok(()),
        }
    }

    fn get<T>(
        &self,
        key: &str,
        expected: &str,
        convert: impl FnOnce(&'a Value) -> Option<T>,
    ) -> Result<Option<T>, String> {
        let wrong = || format!("{} must be {expected}.", self.path(key));
        let value = self.members.get(key).filter(|value| !value.is_null());
        value.map(|it| convert(it).ok_or_else(wrong)).transpose()
    }

    pub fn object(&self, key: &str) -> Result<Option<Self>, String> {
        let members = self.get(key, "an object", Value::as_object)?;
        Ok(members.map(|members| Self {
            prefix: format!("{}{key}.", self.prefix),
            members,
        }))
    }

    /// Every member, each of which must be an object.
    pub fn objects(&self) -> Result<Vec<(&'a str, Self)>, String> {
        let member = |key| match self.object(key)? {
            Some(object) => Ok((key, object)),
            None => Err(format!("{} must be an object.", self.path(key))),
        };
        self.keys().map(member).collect()
    }

    pub fn string(&self, key: &str) -> Result<Option<&'a str>, String> {
        self.get(key, "a string", Value::as_str)
    }

    /// A string, or the text of a whole number or a Boolean.
    pub fn literal(&self, key: &str) -> Result<Option<String>, String> {
        // A greater number would have been rounded while it was read.
        self.get(
            key,
            "a string, a Boolean or a whole number of at most 64 bits",
            |value| match value {
                Value::String(text) => Some(text.clone()),
                Value::Number(number) if number.is_f64() => None,
                Value::Number(_) | Value::Bool(_) => Some(value.to_string()),
                _ => None,
            },
        )
    }

    pub fn strings(&self, key: &str) -> Result<Option<Vec<&'a str>>, String> {
        self.get(key, "an array of strings", |value| {
            value.as_array()?.iter().map(Value::as_str).collect()
        })
    }

    pub fn boolean(&self, key: &str) -> Result<Option<bool>, String> {
        self.get(key, "a Boolean", Value::as_bool)
    }

    pub fn unsigned(&self, key: &str) -> Result<Option<u64>, String> {
        self.get(key, "an unsigned number", Value::as_u64)
    }
}
