//! Works out which Rust tokens form one Yul token, where they come without positions.
//!
//! rust-analyzer 1.91 puts every token at line 1, column 1, and does not say that `:` touches `=`.
//! A name is the harder case: `a $ b` may have been `a$b` or `a $b`. Yul has two words in a row only
//! after a keyword, or where one statement ends and the next begins. So each run of names' parts is
//! cut into words in the way that fits the grammar, and of several ways in the one whose names occur
//! elsewhere in the text.

use std::collections::HashSet;
use std::ops::Range;

/// A Rust token in the text.
pub(super) struct Token {
    pub range: Range<usize>,
    /// Whether the space before it may not have been there.
    pub follows_guess: bool,
}

/// What the next word of a run is.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// A keyword, or the name that a call or an assignment starts with.
    Statement,
    /// The value of an assignment or a `switch`.
    Value,
    /// A name that is declared, or a type.
    Declared,
    /// The last word of its run, such as an argument.
    Last,
}

const ROLES: [Role; 4] = [Role::Statement, Role::Value, Role::Declared, Role::Last];

// What speaks against a word. Each also costs 1, so that the fewest words win a tie.
const UNGRAMMATICAL: u32 = 10_000;
const UNKNOWN: u32 = 100;
/// Less than [`UNKNOWN`], so that `let $x` is two words.
const UNUSED: u32 = 90;
/// A name without `$` or `.` that is called may be a builtin.
const PLAIN_CALLEE: u32 = 50;

/// This bounds the search. A longer name is cut, and so gives an error.
const MOST_PARTS: usize = 128;

/// A row of tokens that can each be part of a name or a number.
struct Run {
    tokens: Range<usize>,
    first_role: Role,
    /// The first character after it.
    next: Option<char>,
}

struct Text<'a> {
    text: &'a str,
    tokens: &'a [Token],
    /// The words in parentheses, which can be read in one way only.
    used: HashSet<String>,
    declared: HashSet<String>,
}

pub(super) fn is_alphanumeric(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// `text` without the spaces that lie within a Yul token. They move behind it, so that every Yul
/// token starts where its first Rust token does.
pub(super) fn settle(text: &str, tokens: &[Token]) -> String {
    let mut reader = Text {
        text,
        tokens,
        used: ["u256", "bool", "true", "false"].map(String::from).into(),
        declared: HashSet::new(),
    };
    let runs = reader.runs();
    for run in runs.iter().filter(|run| run.first_role == Role::Last) {
        reader.used.insert(reader.word(run.tokens.clone()));
    }
    let words = runs.iter().flat_map(|run| reader.cut(run));
    let declared = words.filter(|(_, role)| matches!(role, Role::Declared | Role::Last));
    reader.declared = declared.map(|(word, _)| reader.word(word)).collect();

    let words = runs.iter().flat_map(|run| reader.cut(run)).map(|it| it.0);
    let pairs = (1..tokens.len()).filter(|&second| {
        let pair = [second - 1, second].map(|index| reader.part(index));
        tokens[second].follows_guess && matches!(pair, [":", "="] | ["-", ">"])
    });
    let mut settled = text.to_owned();
    for parts in words.chain(pairs.map(|second| second - 1..second + 1)) {
        let range = tokens[parts.start].range.start..tokens[parts.end - 1].range.end;
        let word = reader.word(parts);
        let padding = " ".repeat(range.len() - word.len());
        settled.replace_range(range, &(word + &padding));
    }
    settled
}

/// The role of the word after `word`, if that can be a keyword.
fn after_keyword(word: &str) -> Option<Role> {
    match word {
        "let" | "as" => Some(Role::Declared),
        "switch" | "case" => Some(Role::Value),
        "function" | "if" | "const" => Some(Role::Last),
        "break" | "continue" | "leave" | "default" | "for" | "import" | "pub" => {
            Some(Role::Statement)
        }
        _ => None,
    }
}

impl Text<'_> {
    fn part(&self, index: usize) -> &str {
        &self.text[self.tokens[index].range.clone()]
    }

    fn word(&self, parts: Range<usize>) -> String {
        parts.map(|index| self.part(index)).collect()
    }

    /// Whether the token at `index` is known to touch the one before.
    fn touches(&self, index: usize) -> bool {
        self.tokens[index - 1].range.end == self.tokens[index].range.start
    }

    /// Whether it may. Rust's lexer would have made one token of two that meet in letters or digits.
    fn may_touch(&self, index: usize) -> bool {
        self.touches(index)
            || self.tokens[index].follows_guess
                && !(self.part(index - 1).ends_with(is_alphanumeric)
                    && self.part(index).starts_with(is_alphanumeric))
    }

    fn runs(&self) -> Vec<Run> {
        let is_part = |index: usize| {
            self.part(index)
                .starts_with(|it| is_alphanumeric(it) || "$.".contains(it))
        };
        let (mut runs, mut parentheses) = (Vec::new(), 0_usize);
        let (mut index, count) = (0, self.tokens.len());
        while index < count {
            let end = (index..count)
                .find(|&later| !is_part(later))
                .unwrap_or(count);
            if end == index {
                match self.part(index) {
                    "(" => parentheses += 1,
                    ")" => parentheses = parentheses.saturating_sub(1),
                    _ => {}
                }
                index += 1;
                continue;
            }
            let first_role = match index.checked_sub(1).map(|before| self.part(before)) {
                _ if parentheses > 0 => Role::Last,
                Some(">") => Role::Last,
                Some("=") => Role::Value,
                Some("," | ":") => Role::Declared,
                _ => Role::Statement,
            };
            let next = (end < count)
                .then(|| self.part(end).chars().next())
                .flatten();
            runs.push(Run {
                tokens: index..end,
                first_role,
                next,
            });
            index = end;
        }
        runs
    }

    /// What speaks against `word` as no keyword. `next` follows it if it is the last of its run.
    fn cost(&self, word: &str, role: Role, next: Option<char>) -> u32 {
        let is_number = word.starts_with(|it: char| it.is_ascii_digit());
        let (is_called, is_assigned) = (
            matches!(next, Some('(' | '!')),
            matches!(next, Some(':' | ',')),
        );
        let fits = match role {
            Role::Statement => (is_called || is_assigned) && !is_number,
            Role::Value => !is_assigned || is_number,
            Role::Declared => !is_called,
            Role::Last => next.is_some(),
        };
        let is_malformed = word.starts_with('.') || is_number && word.contains(['$', '.']);
        match role {
            _ if !fits || is_malformed => UNGRAMMATICAL,
            _ if is_number || self.used.contains(word) => 0,
            Role::Last => 0,
            Role::Declared => UNUSED,
            _ if self.declared.contains(word) => 0,
            _ if is_called && !word.contains(['$', '.']) => PLAIN_CALLEE,
            _ => UNKNOWN,
        }
    }

    /// The likeliest words of `run`, each with its role.
    fn cut(&self, run: &Run) -> Vec<(Range<usize>, Role)> {
        let Range { start, end } = run.tokens;
        // For each token and role: the least cost from there on, the word's end, and the next role.
        let mut best = vec![[(0, end, Role::Statement); ROLES.len()]; end - start + 1];
        for first in (start..end).rev() {
            best[first - start] = [(u64::MAX, first + 1, Role::Statement); ROLES.len()];
            let mut word = String::new();
            for last in (first..end).take(MOST_PARTS) {
                if last > first && !self.may_touch(last) {
                    break;
                }
                word += self.part(last);
                let is_end = last + 1 == end;
                if !is_end && self.touches(last + 1) {
                    continue;
                }
                for role in ROLES {
                    let cost = 1 + self.cost(&word, role, run.next.filter(|_| is_end));
                    let is_name = is_end && matches!(run.next, Some(':' | ',' | '('));
                    let keyword =
                        after_keyword(&word).filter(|_| role == Role::Statement && !is_name);
                    for (cost, next) in keyword
                        .map(|next| (0, next))
                        .into_iter()
                        .chain([(cost, Role::Statement)])
                    {
                        let total = best[last + 1 - start][next as usize]
                            .0
                            .saturating_add(cost.into());
                        if total < best[first - start][role as usize].0 {
                            best[first - start][role as usize] = (total, last + 1, next);
                        }
                    }
                }
            }
        }
        let (mut words, mut first, mut role) = (Vec::new(), start, run.first_role);
        while first < end {
            let (_, after, next) = best[first - start][role as usize];
            words.push((first..after, role));
            (first, role) = (after, next);
        }
        words
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Cuts `yul` as Rust's lexer does, forgets all spacing, and settles it.
    fn settled(yul: &str) -> String {
        let (mut text, mut tokens) = (String::new(), Vec::new());
        let mut rest = yul.trim_start();
        while !rest.is_empty() {
            let length = rest
                .find(|it| !is_alphanumeric(it))
                .unwrap_or(rest.len())
                .max(1);
            text.push(' ');
            tokens.push(Token {
                range: text.len()..text.len() + length,
                follows_guess: true,
            });
            text += &rest[..length];
            rest = rest[length..].trim_start();
        }
        settle(&text, &tokens)
    }

    fn words(yul: &str) -> Vec<String> {
        let spaced = yul.replace(['(', ')', '{', '}', ',', '!'], " ");
        spaced.split_whitespace().map(String::from).collect()
    }

    #[test]
    fn every_spelling_of_a_name_is_found_again() {
        for yul in [
            "{ let x := 1 x := 2 function f(a) -> b { b := a } }",
            "{ let $z := 1 let y := 2 $z := 3 y := $z $z := y $z := true $z := 4 }",
            "{ let usr$x := 1 let y := usr$x usr$x := y y := usr$x sstore(usr$x, y) }",
            "{ let $ := 1 let y := $ let $.slot := $ y := $ sstore($, $.slot) y := $ if $ { } }",
            "{ let a.b.1 := 1 let c$ := a.b.1 c$ := c$ a.b.1 := c$ pop(c$) }",
            "{ function $f() { } function a$g() -> $r, s$ { } let a := 1 a := a $f() a, a := a$g() }",
            "{ for { } 1 { } { break $f() continue $f() } function $f() { leave $f() } }",
            "{ let $b := 1 let a $b := 2 sstore(a, $b) let c $f() function $f() { } }",
            "{ let $x := 1 switch $x case 1 { } default { } switch $x default { } if $x { } }",
            "{ let usr$if := 1 let to.let := usr$if usr$if := to.let to.let := 2 }",
            "{ pub const $A := 1 const B$ := $A let x := math.mulDiv($A, B$) x := $A emit!(E(x)) }",
            "{ let x, $y := f$1() x, $y := f$1() x := x $y, x := f$1() function f$1() -> a, b { } }",
        ] {
            assert_eq!(words(&settled(yul)), words(yul));
        }
    }

    #[test]
    fn a_word_starts_where_its_first_token_does() {
        assert_eq!(settled("let usr$x := 1"), " let usr$x   :=  1");
    }
}
