//! Tells the forms of the macro apart.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::quote;

use crate::literal::string_value;
use crate::options::Options;
use crate::report::{Place, Report};
use crate::tokens::{Attribute, as_group, flattened, is_punct, is_word, macro_call, skip_docs};

/// The macro that was invoked.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Entry {
    Yul,
    IncludeYul,
}

pub(crate) struct Input {
    /// The path to `yul-runtime`, whatever the user has named it.
    pub runtime: TokenStream,
    pub options: Options,
    pub module: Option<Module>,
    pub abi: Option<Group>,
    /// `None` after an error.
    pub body: Option<Body>,
}

/// The `mod` that asks for bindings.
pub(crate) struct Module {
    /// The attributes, the visibility and the keyword.
    pub header: TokenStream,
    /// The `#[cfg]` attributes among them.
    pub conditions: TokenStream,
    pub name: Ident,
    pub braces: Group,
}

/// Where the Yul is.
pub(crate) enum Body {
    Inline(Vec<TokenTree>),
    String(TokenTree),
    /// The expression that gives the path.
    File(Vec<TokenTree>),
}

impl Input {
    pub fn parse(entry: Entry, stream: TokenStream, report: &mut Report) -> Self {
        let tokens = flattened(stream);
        // `yul-runtime` wraps each macro in one that passes `@$crate` first.
        let (runtime, tokens) = match &tokens[..] {
            [at, path, rest @ ..] if is_punct(at, '@') => (quote!(#path), rest),
            tokens => (quote!(::yul_runtime), tokens),
        };
        let mut input = Self {
            runtime,
            options: Options::default(),
            module: None,
            abi: None,
            body: None,
        };
        let tokens = input.options.read(tokens, report);
        if entry == Entry::IncludeYul {
            let after_comma = tokens.first().is_some_and(|first| is_punct(first, ','));
            input.body = Some(Body::File(tokens[usize::from(after_comma)..].to_vec()));
        } else if let Some(keyword) = module_keyword(tokens) {
            input.read_module(tokens, keyword, report);
        } else {
            let (abi, code) = split_abi(tokens);
            (input.abi, input.body) = (abi.cloned(), body(code, report));
        }
        input
    }

    fn read_module(&mut self, tokens: &[TokenTree], keyword: usize, report: &mut Report) {
        let (header, rest) = tokens.split_at(keyword + 1);
        let name = match rest.first() {
            Some(TokenTree::Ident(name)) => Some(name.clone()),
            _ => None,
        };
        let braces = rest.get(1).and_then(|t| as_group(t, Delimiter::Brace));
        let is_complete = name.is_some() && braces.is_some();
        let module = Module {
            header: header.iter().cloned().collect(),
            conditions: conditions(header),
            name: name.unwrap_or_else(|| Ident::new("unnamed", header[keyword].span())),
            braces: (braces.cloned()).unwrap_or_else(|| Group::new(Delimiter::Brace, quote!())),
        };
        let place = Place::of(&tokens[keyword..tokens.len().min(keyword + 2)]);
        if !is_complete {
            report.error(place, "a module is written `mod name { … }`");
            self.module = Some(module);
            return;
        }
        if let Some(extra) = rest.get(2) {
            let message = "nothing can follow the module\nhelp: give each module its own `yul!`";
            report.error(Place::at(extra.span()), message);
        }
        let content = flattened(module.braces.stream());
        let content = self.options.read(&content, report);
        let (abi, code) = split_abi(content);
        self.abi = abi.cloned();
        if skip_docs(code).is_empty() {
            let message = "this module has no code\n\
                 help: add `object \"Name\" { … }`, a string or `include!(\"file.yul\")`";
            report.error(place, message);
        } else {
            self.body = body(code, report);
        }
        self.module = Some(module);
    }
}

/// The position of the `mod` of a module. Yul has a builtin `mod`, and may have a function `pub`.
fn module_keyword(tokens: &[TokenTree]) -> Option<usize> {
    let is_list = |index: usize| {
        let token = tokens.get(index);
        token.is_some_and(|token| as_group(token, Delimiter::Parenthesis).is_some())
    };
    let mut index = 0;
    while let Some(attribute) = Attribute::first(&tokens[index..]) {
        index += attribute.tokens.len();
    }
    if is_word(tokens.get(index)?, "pub") {
        index += 1 + usize::from(is_list(index + 1));
    }
    (is_word(tokens.get(index)?, "mod") && !is_list(index + 1)).then_some(index)
}

fn conditions(mut header: &[TokenTree]) -> TokenStream {
    let mut conditions = TokenStream::new();
    while let Some(attribute) = Attribute::first(header) {
        if attribute.is_named("cfg") {
            conditions.extend(attribute.tokens.iter().cloned());
        }
        header = &header[attribute.tokens.len()..];
    }
    conditions
}

/// Takes `abi { … }` from before the code, or from after an object, a string or a file.
fn split_abi(tokens: &[TokenTree]) -> (Option<&Group>, &[TokenTree]) {
    match skip_docs(tokens) {
        [word, braces, code @ ..] if is_word(word, "abi") => {
            as_group(braces, Delimiter::Brace).map_or((None, tokens), |abi| (Some(abi), code))
        }
        [code @ .., word, braces] if is_word(word, "abi") && !is_statements(code) => {
            as_group(braces, Delimiter::Brace).map_or((None, tokens), |abi| (Some(abi), code))
        }
        _ => (None, tokens),
    }
}

/// Whether the tokens are a block's statements, without its braces.
pub(crate) fn is_statements(tokens: &[TokenTree]) -> bool {
    match skip_docs(tokens) {
        [only] if as_group(only, Delimiter::Brace).is_some() => false,
        [TokenTree::Literal(_), ..] => false,
        [word, next, ..] if is_word(word, "object") => {
            as_group(next, Delimiter::Parenthesis).is_some()
        }
        tokens => included_path(tokens).is_none(),
    }
}

fn included_path(tokens: &[TokenTree]) -> Option<&Group> {
    macro_call(tokens, "include").or_else(|| macro_call(tokens, "include_yul"))
}

fn body(tokens: &[TokenTree], report: &mut Report) -> Option<Body> {
    let significant = match skip_docs(tokens) {
        [before @ .., last] if is_punct(last, ';') || is_punct(last, ',') => before,
        all => all,
    };
    if let [literal] = significant
        && string_value(literal).is_some()
    {
        return Some(Body::String(literal.clone()));
    }
    if significant.len() == 3 {
        if let Some(path) = included_path(significant) {
            return Some(Body::File(flattened(path.stream())));
        }
        if macro_call(significant, "include_str").is_some() {
            let message = "`yul!` cannot expand another macro\n\
                 help: write `include_yul!(\"file.yul\")`, or `include!(\"file.yul\")` in a module";
            report.error(Place::of(significant), message);
            return None;
        }
    }
    Some(Body::Inline(tokens.to_vec()))
}
