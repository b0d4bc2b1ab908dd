//! Follows the imports of an `abi` block, and finds where each declaration starts and to which
//! scope it belongs. That comes before reading them, since a type may be used before it is declared.

use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::{skip_declaration, starts_definition};
use super::from_json;
use super::reader::{Read, Reader, Scope, error};
use super::token::{Token, push_end};
use crate::diagnostic::quoted;
use crate::source::{SourceFile, Sources};
use crate::{Diagnostic, Span};

/// Imports are followed by recursion on the caller's stack.
const MAX_IMPORT_DEPTH: usize = 64;

/// Each `as` and each `is` repeats declarations, so a few lines can describe any number of them.
const MAX_DECLARATIONS: usize = 100_000;

#[derive(Clone, Copy)]
pub(super) struct Declaration {
    /// The scope that has it.
    pub scope: usize,
    /// The scope in which it is written, and its names are looked up. It differs if it is inherited.
    pub home: usize,
    /// Of its first token.
    pub position: usize,
    /// Whether it stands in another file, or is inherited.
    pub is_imported: bool,
}

pub(super) struct Outline<'a> {
    pub reader: Reader<'a>,
    pub declarations: Vec<Declaration>,
    pub errors: Vec<Diagnostic>,
    sources: &'a Sources,
    /// The position of each file's declarations, by its place in the sources.
    starts: FxHashMap<Span, usize>,
    /// Each scope with each file that it has imported. Importing one again adds nothing.
    imported: FxHashSet<(usize, Span)>,
    /// The scope of each file that an imported contract imports with `as`. Reusing it ends cycles.
    unnamed: FxHashMap<Span, usize>,
    depth: usize,
    steps: usize,
}

/// The inside of the `abi` block that stands beside the object in `file`.
pub(super) fn abi_block(sources: &Sources, file: Span) -> Option<Span> {
    let text = file.text(sources.text());
    let tokens = text
        .contains("abi")
        .then(|| Token { text, span: file }.code())?;
    let mut index = 0;
    loop {
        index += tokens[index..].iter().position(|token| token.text == "{")?;
        let end = closing_brace(&tokens, index)?;
        if index > 0 && tokens[index - 1].text == "abi" {
            let (start, end) = (tokens[index].span.end, tokens[end].span.start);
            return Some(Span { start, end });
        }
        index = end;
    }
}

fn closing_brace(tokens: &[Token<'_>], opening: usize) -> Option<usize> {
    let mut depth = 0;
    let mut rest = tokens[opening..]
        .iter()
        .take_while(|it| !it.text.is_empty());
    let length = rest.position(|token| {
        depth += i32::from(token.text == "{") - i32::from(token.text == "}");
        depth == 0
    })?;
    Some(opening + length)
}

impl<'a> Outline<'a> {
    pub fn of(sources: &'a Sources, block: Span) -> Self {
        let text = block.text(sources.text());
        let mut outline = Self {
            reader: Reader::of_tokens(Token { text, span: block }.code()),
            declarations: Vec::new(),
            errors: Vec::new(),
            sources,
            starts: FxHashMap::default(),
            imported: FxHashSet::from_iter([(0, sources.file_at(block.start).span)]),
            unnamed: FxHashMap::default(),
            depth: 0,
            steps: 0,
        };
        outline.list(0, usize::MAX);
        outline
    }

    /// Goes through the declarations up to the position `end`, or else to the end of their text.
    fn list(&mut self, scope: usize, end: usize) {
        while !self.reader.at_end() && self.reader.position < end && self.has_room(1) {
            let start = self.reader.position;
            let read = match self.reader.peek().text {
                "import" => self.import(scope),
                "interface" if self.reader.scopes[scope].outer == scope => self.interface(scope),
                word => {
                    if word != "pragma" {
                        self.declare(scope);
                    }
                    skip_declaration(&mut self.reader);
                    Ok(())
                }
            };
            if let Err(error) = read {
                self.errors.push(error);
                self.reader.position = start;
                skip_declaration(&mut self.reader);
            }
        }
    }

    fn has_room(&mut self, more: usize) -> bool {
        let had_room = self.steps <= MAX_DECLARATIONS;
        self.steps += more;
        if had_room && self.steps > MAX_DECLARATIONS {
            let message = format!("the ABI has more than {MAX_DECLARATIONS} declarations in all");
            self.errors.push(error(self.reader.peek().span, message));
        }
        self.steps <= MAX_DECLARATIONS
    }

    fn declare(&mut self, scope: usize) {
        let reader = &mut self.reader;
        let (position, name) = (reader.position, reader.peek_at(1));
        if starts_definition(reader) && name.is_name() {
            let definitions = &mut reader.scopes[scope].definitions;
            let first = *definitions.entry(name.text).or_insert(position);
            if first != position {
                let message = format!("the type `{}` is declared twice", name.text);
                let earlier = reader.tokens[first + 1].span;
                let error = error(name.span, message).with_note(earlier, "first declared here");
                return self.errors.push(error);
            }
        }
        self.declarations.push(Declaration {
            scope,
            home: scope,
            position,
            is_imported: self.depth > 0,
        });
    }

    /// Lets the declarations around `holder` refer to `scope` as `name`.
    fn name_scope(&mut self, holder: usize, name: Token<'a>, scope: usize) -> Read<()> {
        let outer = self.reader.scopes[holder].outer;
        let interfaces = &mut self.reader.scopes[outer].interfaces;
        if *interfaces.entry(name.text).or_insert(scope) != scope {
            let message = format!("the interface `{}` is declared twice", name.text);
            return Err(error(name.span, message).with_help("rename one, or remove it"));
        }
        Ok(())
    }

    /// A scope that is its own outer one unless `outer` is given.
    fn add_scope(&mut self, holder: usize, name: Token<'a>, outer: Option<usize>) -> Read<usize> {
        let scope = self.reader.scopes.len();
        self.name_scope(holder, name, scope)?;
        let is_known = self.reader.scopes[holder].outer == 0;
        self.reader.scopes.push(Scope {
            name: is_known.then_some(name.text),
            outer: outer.unwrap_or(scope),
            ..Scope::default()
        });
        Ok(scope)
    }

    /// `interface Name is Base, … { … }`
    fn interface(&mut self, holder: usize) -> Read<()> {
        self.reader.take();
        let name = self.reader.name()?;
        let mut bases = Vec::new();
        let mut separator = "is";
        while self.reader.accept(separator) {
            separator = ",";
            let base = self.reader.name()?;
            let Some(&base) = self.reader.scopes[holder].interfaces.get(base.text) else {
                let message = format!("unknown interface `{}`", base.text);
                return Err(error(base.span, message).with_help("declare or import it above"));
            };
            bases.extend(self.reader.scopes[base].bases.iter().chain([&base]));
        }
        let (opening, span) = (self.reader.position, self.reader.peek().span);
        self.reader.expect("{")?;
        let end = closing_brace(&self.reader.tokens, opening);
        let end = end.ok_or_else(|| error(span, "this `{` is never closed"))?;
        let scope = self.add_scope(holder, name, Some(holder))?;
        self.inherit(scope, bases);
        self.list(scope, end);
        self.reader.position = end + 1;
        Ok(())
    }

    fn inherit(&mut self, scope: usize, mut bases: Vec<usize>) {
        bases.sort_unstable();
        bases.dedup();
        if bases.is_empty() || !self.has_room(bases.len()) {
            return;
        }
        let mut inherited = self.declarations.clone();
        inherited.retain(|it| {
            // A type stays where it is declared, and is found through `bases`.
            let is_type = matches!(
                self.reader.tokens[it.position].text,
                "struct" | "enum" | "type"
            );
            it.scope == it.home && !is_type && bases.binary_search(&it.scope).is_ok()
        });
        self.reader.scopes[scope].bases = bases;
        if self.has_room(inherited.len()) {
            let copies = inherited.into_iter().map(|it| Declaration {
                scope,
                is_imported: true,
                ..it
            });
            self.declarations.extend(copies);
        }
    }

    /// `import "path";`, `import "path" as Name;` or `import { … } from "path";`
    fn import(&mut self, scope: usize) -> Read<()> {
        let reader = &mut self.reader;
        reader.take();
        if reader.accept("{") {
            while reader.name().and(reader.expect(",")).is_ok() {}
            reader.expect("}")?;
            reader.expect("from")?;
        }
        let Some(path) = reader.peek().string() else {
            return Err(reader.expected("a path in quotes"));
        };
        let span = reader.take().span;
        let alias = reader.accept("as").then(|| reader.name()).transpose()?;
        reader.accept(";");

        let resume = reader.position;
        self.depth += 1;
        let followed = self.follow(scope, Token { span, ..path }, alias);
        self.depth -= 1;
        self.reader.position = resume;
        self.errors.extend(followed.err());
        Ok(())
    }

    fn follow(&mut self, holder: usize, path: Token<'a>, alias: Option<Token<'a>>) -> Read<()> {
        if self.depth > MAX_IMPORT_DEPTH {
            let message = format!("imports are nested more than {MAX_IMPORT_DEPTH} deep");
            return Err(error(path.span, message));
        }
        let file = self
            .sources
            .imported(path.span, &path.text.replace("\\\\", "\\"))?;
        let start = self.start_of(file, path)?;
        let mut scope = holder;
        if let Some(name) = alias {
            let is_known = self.reader.scopes[holder].outer == 0;
            if let Some(&earlier) = self.unnamed.get(&file.span).filter(|_| !is_known) {
                return self.name_scope(holder, name, earlier);
            }
            scope = self.add_scope(holder, name, None)?;
            if !is_known {
                self.unnamed.insert(file.span, scope);
            }
        }
        if !self.imported.insert((scope, file.span)) {
            return Ok(());
        }
        let before = self.declarations.len();
        self.reader.position = start;
        self.list(scope, usize::MAX);
        let added = &self.declarations[before..];
        if alias.is_some() && !added.is_empty() && added.iter().all(|it| it.scope != scope) {
            let message = format!("{} declares only interfaces", quoted(&file.name));
            return Err(error(path.span, message).with_help("import it without `as`"));
        }
        Ok(())
    }

    /// The position of a file's declarations, which are split into tokens when it is first met.
    fn start_of(&mut self, file: &'a SourceFile, path: Token<'a>) -> Read<usize> {
        if let Some(&start) = self.starts.get(&file.span) {
            return Ok(start);
        }
        let code = |span: Span| {
            let text = span.text(self.sources.text());
            Token { text, span }.code()
        };
        let mut tokens = code(file.span);
        let text_at = |index: usize| tokens.get(index).map_or("", |token| token.text);
        let is_object = text_at(0) == "{" && text_at(1).starts_with('"');
        if is_object || text_at(0) == "[" || file.name.ends_with(".json") {
            if tokens.is_empty() {
                return Err(error(path.span, format!("{} is empty", quoted(&file.name))));
            }
            tokens = from_json::declarations(tokens)?;
        } else if let Some(block) = abi_block(self.sources, file.span) {
            tokens = code(block);
        } else if matches!(text_at(0), "{" | "object") {
            let message = format!("{} has no `abi` block", quoted(&file.name));
            return Err(error(path.span, message).with_help("start that file with `abi { … }`"));
        }
        push_end(&mut tokens);
        let start = self.reader.tokens.len();
        self.reader.tokens.append(&mut tokens);
        self.starts.insert(file.span, start);
        Ok(start)
    }
}
