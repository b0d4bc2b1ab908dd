//! Step sequences: solc's syntax, with `{name}` for any pass of ours.

use std::fmt;
use std::str::{CharIndices, FromStr};

use super::passes::{CLEAN_UP, NEEDLESS_LETTERS, PASSES, RETIRED_NAMES, STANDARD};

/// solc's limit on brackets within brackets.
const MAX_NESTING: usize = 5;

/// A sequence of optimizer passes, in the syntax of solc's step sequences.
///
/// Each of solc's 32 letters runs the passes that do its job, and `{name}` runs a pass by name.
/// `[…]` repeats until nothing changes. What follows a `:` replaces the standard clean-up.
/// The empty sequence, `:`, keeps every builtin as it is written, even one whose result is unused.
///
/// ```
/// use yul_compiler::Steps;
///
/// assert!("dhfo[xau{dead-code}]:u".parse::<Steps>().is_ok());
/// assert!("[u".parse::<Steps>().is_err());
/// ```
#[derive(Clone, Debug)]
pub struct Steps(pub(super) Vec<Step>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Step {
    /// An index into the table of passes.
    Pass(usize),
    Repeat(Vec<Step>),
}

impl Steps {
    /// The name of every pass. Any order of them is sound.
    pub fn pass_names() -> impl Iterator<Item = &'static str> {
        PASSES.iter().map(|pass| pass.name)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// Writes every pass by name, and a last colon, so that the text reads back as the same sequence.
impl fmt::Display for Steps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|step| write!(f, "{step}"))?;
        f.write_str(":")
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pass(index) => write!(f, "{{{}}}", PASSES[*index].name),
            Self::Repeat(steps) => {
                f.write_str("[")?;
                steps.iter().try_for_each(|step| write!(f, "{step}"))?;
                f.write_str("]")
            }
        }
    }
}

/// The standard sequence.
impl Default for Steps {
    fn default() -> Self {
        STANDARD.parse().expect("the standard sequence is valid")
    }
}

/// The error for a step sequence that cannot be read.
#[derive(Clone, Debug)]
pub struct InvalidSteps(String);

impl fmt::Display for InvalidSteps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for InvalidSteps {}

impl FromStr for Steps {
    type Err = InvalidSteps;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (mut steps, has_clean_up) = parse(text)?;
        if !has_clean_up {
            steps.extend(parse(CLEAN_UP)?.0);
        }
        Ok(Self(steps))
    }
}

/// The steps, and whether a colon stood among them.
fn parse(text: &str) -> Result<(Vec<Step>, bool), InvalidSteps> {
    let error = |offset: usize, cause: &str| {
        let position = text[..offset].chars().count() + 1;
        InvalidSteps(format!("{cause} (at character {position})"))
    };
    let mut steps = Vec::new();
    let mut open = Vec::new();
    let mut has_clean_up = false;
    let mut characters = text.char_indices();
    while let Some((offset, character)) = characters.next() {
        let fail = |cause: &str| Err(error(offset, cause));
        match character {
            '[' if open.len() == MAX_NESTING => return fail("Brackets nested too deep"),
            '[' => open.push((offset, std::mem::take(&mut steps))),
            ']' => {
                let Some((_, outer)) = open.pop() else {
                    return fail("Unbalanced brackets: this `]` closes nothing");
                };
                let inner = std::mem::replace(&mut steps, outer);
                steps.push(Step::Repeat(inner));
            }
            ':' if !open.is_empty() => {
                return fail("Cleanup sequence delimiter cannot be placed inside the brackets");
            }
            ':' if has_clean_up => return fail("Too many cleanup sequence delimiters"),
            ':' => has_clean_up = true,
            '{' => steps.extend(named(&mut characters).map_err(|cause| error(offset, &cause))?),
            _ if character.is_ascii_whitespace() || NEEDLESS_LETTERS.contains(character) => {}
            _ => {
                let count = steps.len();
                let does_the_job = |&index: &usize| PASSES[index].letters.contains(character);
                steps.extend((0..PASSES.len()).filter(does_the_job).map(Step::Pass));
                if steps.len() == count {
                    return fail(&format!("{character:?} is not a valid step abbreviation"));
                }
            }
        }
    }
    match open.last() {
        Some(&(offset, _)) => Err(error(
            offset,
            "Unbalanced brackets: this `[` is never closed",
        )),
        None => Ok((steps, has_clean_up)),
    }
}

/// Reads a pass's name and its closing brace.
fn named(characters: &mut CharIndices<'_>) -> Result<Option<Step>, String> {
    let Some((name, rest)) = characters.as_str().split_once('}') else {
        return Err("This `{` is never closed".to_owned());
    };
    while characters.as_str().len() > rest.len() {
        characters.next();
    }
    match PASSES.iter().position(|pass| pass.name == name) {
        Some(index) => Ok(Some(Step::Pass(index))),
        None if RETIRED_NAMES.contains(&name) => Ok(None),
        None => {
            let names = Steps::pass_names().collect::<Vec<_>>().join(", ");
            Err(format!("No pass is named {name:?}; the passes are {names}"))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(text: &str) -> String {
        text.parse::<Steps>()
            .map_or_else(|error| error.to_string(), |steps| steps.to_string())
    }

    #[test]
    fn takes_the_letters_of_solc_and_no_others() {
        let letters = ('a'..='z').chain('A'..='Z');
        let taken: String = letters
            .filter(|letter| letter.to_string().parse::<Steps>().is_ok())
            .collect();
        assert_eq!(taken, "acdefghijlmnoprstuvxCDEFILMOSTUV");
    }

    #[test]
    fn a_colon_replaces_the_clean_up() {
        assert_eq!(
            written("dh [s\n[p]] : {sink}"),
            "[{expressions}[{signatures}]]{sink}:"
        );
        assert_eq!(
            written("s"),
            format!("{{expressions}}{}", written(&format!("{CLEAN_UP}:")))
        );
    }

    #[test]
    fn a_retired_name_is_read_and_runs_nothing() {
        assert_eq!(written("{recompute}{sink}{similar-functions}:"), "{sink}:");
    }

    #[test]
    fn the_written_form_reads_back() {
        let standard = Steps::default();
        assert_eq!(standard.to_string().parse::<Steps>().unwrap().0, standard.0);
    }

    #[test]
    fn errors_name_the_cause_and_its_place() {
        for (text, message) in [
            (
                "sé",
                "'é' is not a valid step abbreviation (at character 2)",
            ),
            (
                "s[[u]",
                "Unbalanced brackets: this `[` is never closed (at character 2)",
            ),
            (
                "s]",
                "Unbalanced brackets: this `]` closes nothing (at character 2)",
            ),
            (
                "s:u:",
                "Too many cleanup sequence delimiters (at character 4)",
            ),
            (
                "[s:u]",
                "Cleanup sequence delimiter cannot be placed inside the brackets",
            ),
            ("[[[[[[s]]]]]]", "Brackets nested too deep (at character 6)"),
            ("{sink", "This `{` is never closed (at character 1)"),
            (
                "{sunk}",
                "No pass is named \"sunk\"; the passes are expressions, ",
            ),
        ] {
            assert!(written(text).starts_with(message), "{}", written(text));
        }
    }
}
