//! Cuts a query into tokens, well enough to measure it and to name the place of a fault.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A keyword, or what was meant as one.
    Word,
    PrefixedName,
    Iri,
    Variable,
    Literal,
    UnclosedString,
    Open,
    Close,
    Sign,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) offset: usize,
    /// Whether the token is part of an expression. A bracket counts with what it encloses.
    pub(super) in_expression: bool,
}

impl Token<'_> {
    pub(super) fn is(&self, keyword: &str) -> bool {
        self.kind == Kind::Word && self.text.eq_ignore_ascii_case(keyword)
    }

    pub(super) fn end(&self) -> usize {
        self.offset + self.text.len()
    }
}

/// What the text between two brackets is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Select,
    Pattern,
    Expression,
}

pub(super) fn tokens(text: &str) -> Vec<Token<'_>> {
    let mut tokens: Vec<Token<'_>> = Vec::new();
    let (mut scope, mut outer) = (Scope::Select, Vec::new());
    let mut expression_follows = false;
    let mut offset = 0;
    while let Some(first) = text[offset..].chars().next() {
        let rest = &text[offset..];
        if matches!(first, ' ' | '\t' | '\r' | '\n') {
            offset += 1;
            continue;
        }
        if first == '#' {
            offset += rest.find(['\r', '\n']).unwrap_or(rest.len());
            continue;
        }
        // Only the place tells the comparison in `?a<1&&?b>2` from an IRI.
        let compares = scope == Scope::Expression
            && (tokens.last()).is_some_and(|last| {
                !matches!(last.kind, Kind::Open | Kind::Sign) && !last.is("DISTINCT")
            });
        let (kind, length) = next(rest, first, compares);
        if kind == Kind::Open {
            outer.push(scope);
            let expression = first == '(' && (expression_follows || scope != Scope::Pattern);
            scope = if expression {
                Scope::Expression
            } else {
                Scope::Pattern
            };
            expression_follows = false;
        }
        let token = Token {
            kind,
            text: &rest[..length],
            offset,
            in_expression: scope == Scope::Expression,
        };
        if kind == Kind::Close {
            scope = outer.pop().unwrap_or(Scope::Select);
        } else if token.is("SELECT") {
            scope = Scope::Select;
        }
        expression_follows |= token.is("FILTER") || token.is("BIND");
        tokens.push(token);
        offset += length;
    }
    tokens
}

/// The kind and the length of the token that `rest` starts with.
fn next(rest: &str, first: char, compares: bool) -> (Kind, usize) {
    let run = |part: fn(char) -> bool| rest[1..].find(|c| !part(c)).map_or(rest.len(), |n| n + 1);
    let digit_follows = rest.as_bytes().get(1).is_some_and(u8::is_ascii_digit);
    match first {
        '(' | '{' | '[' => (Kind::Open, 1),
        ')' | '}' | ']' => (Kind::Close, 1),
        '"' | '\'' => string(rest),
        '?' | '$' if run(in_name) > 1 => (Kind::Variable, run(in_name)),
        '@' => (
            Kind::Literal,
            run(|c| c.is_ascii_alphanumeric() || c == '-'),
        ),
        '0'..='9' => (Kind::Literal, number(rest)),
        '+' | '-' | '.' if digit_follows => (Kind::Literal, number(rest)),
        '<' if !compares => match run(|c| c > ' ' && !"<>\"{}|^`".contains(c)) {
            end if rest[end..].starts_with('>') => (Kind::Iri, end + 1),
            _ => (Kind::Sign, 1),
        },
        _ if first == ':' || in_name(first) => name(rest),
        _ => {
            let pairs = ["&&", "||", "!=", "<=", ">=", "^^"];
            (
                Kind::Sign,
                1 + usize::from(pairs.iter().any(|pair| rest.starts_with(pair))),
            )
        }
    }
}

fn in_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || !c.is_ascii()
}

fn name(rest: &str) -> (Kind, usize) {
    let (mut end, mut escaped) = (0, false);
    for (at, c) in rest.char_indices() {
        if escaped || in_name(c) || matches!(c, ':' | '-' | '%') {
            (end, escaped) = (at + c.len_utf8(), false);
        } else if c == '\\' {
            escaped = true;
        } else if c != '.' {
            break;
        }
    }
    if rest[..end].contains(':') {
        (Kind::PrefixedName, end)
    } else {
        (Kind::Word, rest.find(|c| !in_name(c)).unwrap_or(end))
    }
}

fn number(rest: &str) -> usize {
    let mut end = 1;
    loop {
        end += match rest.as_bytes()[end..] {
            [b'0'..=b'9', ..] => 1,
            [b'.' | b'e' | b'E', b'0'..=b'9', ..] => 2,
            [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => 3,
            _ => return end,
        }
    }
}

fn string(rest: &str) -> (Kind, usize) {
    let bytes = rest.as_bytes();
    let long = bytes.starts_with(&[bytes[0]; 3]);
    let quote = &bytes[..if long { 3 } else { 1 }];
    let mut at = quote.len();
    while at < bytes.len() {
        match bytes[at] {
            b'\\' => at += 2,
            b'\r' | b'\n' if !long => return (Kind::UnclosedString, at),
            _ if bytes[at..].starts_with(quote) => return (Kind::Literal, at + quote.len()),
            _ => at += 1,
        }
    }
    (Kind::UnclosedString, rest.len())
}
