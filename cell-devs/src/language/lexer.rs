//! Splits rules into tokens.

use warpline_kernel::input::Diagnostic;

use super::{Span, Text};

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 22] = [
    ":=", "!=", "<=", ">=", "==", "=", "<", ">", "+", "-", "*", "/", "(", ")", "{", "}", "[", "]", ",", ";",
    "!", "?",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Word(&'a str),
    /// `$name`
    Variable,
    /// `~name`
    Port,
    Symbol(&'static str),
    End,
}

/// The tokens in `span`, closed by [`Token::End`].
pub(super) fn tokens(text: &Text, span: Span) -> Result<Vec<(Token<'_>, Span)>, Diagnostic> {
    let mut tokens = Vec::new();
    let mut end = span.start;
    loop {
        let rest = text.get(Span::new(end, span.end)).trim_start();
        let start = span.end - rest.len();
        let Some(first) = rest.chars().next() else {
            tokens.push((Token::End, Span::new(end, end)));
            return Ok(tokens);
        };
        let Some((token, length)) = token(rest) else {
            let error = text.error(
                Span::new(start, start + first.len_utf8()),
                format!("`{}` has no meaning here", first.escape_debug()),
            );
            return Err(error.help(advice(first)));
        };
        end = start + length;
        tokens.push((token, Span::new(start, end)));
    }
}

fn token(rest: &str) -> Option<(Token<'_>, usize)> {
    if let Some(symbol) = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
        return Some((Token::Symbol(symbol), symbol.len()));
    }
    if rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        let length = number_length(rest);
        return Some((Token::Number(rest[..length].parse().ok()?), length));
    }
    let name = rest.strip_prefix(['$', '~']).map_or(rest, str::trim_start);
    let length = name.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(name.len());
    let token = match rest.as_bytes()[0] {
        b'$' => Token::Variable,
        b'~' => Token::Port,
        _ => Token::Word(&name[..length]),
    };
    (length > 0).then_some((token, rest.len() - name.len() + length))
}

/// Takes every point, so that `1.2.3` is refused and not read as two numbers.
fn number_length(rest: &str) -> usize {
    let mantissa = rest.bytes().take_while(|byte| byte.is_ascii_digit() || *byte == b'.').count();
    let Some(exponent) = rest[mantissa..].strip_prefix('e') else { return mantissa };
    let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    match unsigned.bytes().take_while(u8::is_ascii_digit).count() {
        0 => mantissa,
        digits => rest.len() - unsigned.len() + digits,
    }
}

fn advice(stray: char) -> &'static str {
    match stray {
        '&' => "write `and`",
        '|' => "write `or`",
        '^' => "write `power(base, exponent)`",
        '#' => "a macro is used as `#macro(name)`, and a comment starts with `%`",
        ':' => "each `rule :` starts a line of its own, and an assignment is written `:=`",
        '$' | '~' => "a name must follow it",
        '.' | '0'..='9' => "a number has digits and at most one point, as in `0.25`",
        '−' | '–' | '—' => "write a plain minus sign, `-`",
        _ => "remove it, or start a comment with `%`",
    }
}
