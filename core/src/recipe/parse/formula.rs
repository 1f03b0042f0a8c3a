//! Parses a formula by recursive descent. The result is a flat list in postfix order, so later passes need no
//! recursion.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed }
//! signed  = { "+" | "-" } atom [ "^" signed ]
//! atom    = number | colour | name | name "(" sum { "," sum } ")" | "(" sum ")"
//! ```

use std::ops::Range;

use super::hints;
use crate::error::{Error, Message, Result, quoted};
use crate::recipe::formula::function::{CALLEES, Callee, Function, counts_in, name_in};
use crate::recipe::formula::{is_in_name, quoted_length};
use crate::recipe::parameters::Parameters;
use crate::recipe::{Color, Formula, Ramp, limits};

/// The names that mean something in every formula.
pub(crate) const BUILT_IN: [(&str, Meaning); 6] = [
    ("x", Meaning::Coordinate(0)),
    ("y", Meaning::Coordinate(1)),
    ("z", Meaning::Coordinate(2)),
    ("t", Meaning::Time),
    ("pi", Meaning::Number(std::f64::consts::PI)),
    ("noise", Meaning::OwnNoise),
];

/// What a term of a formula stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Meaning {
    Number(f64),
    /// The coordinate along this axis of space.
    Coordinate(usize),
    Time,
    OwnNoise,
    Color(Color),
    /// The parameter at this index.
    Parameter(usize),
    /// The layer at this index in the sorted list of names.
    Layer(usize),
    /// A call with this many arguments, which are the latest results on the stack.
    Call(Callee, usize),
}

/// One step of a formula in postfix order.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Term {
    pub(crate) meaning: Meaning,
    /// The byte range of the term's number, name or operator in the formula's text.
    pub(crate) span: Range<usize>,
}

/// What a recipe defines for its formulas to name.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Names<'a> {
    /// The names of the layers, in lower case and sorted.
    pub(crate) layers: Vec<&'a str>,
    pub(crate) parameters: &'a Parameters,
}

/// Parses a formula into its terms, in postfix order.
pub(crate) fn parse(formula: &Formula, names: &Names<'_>) -> Result<Vec<Term>> {
    let mut parser = Parser {
        formula,
        names,
        bare_color: None,
        token: 0..0,
        last: 0..0,
        depth: 0,
        terms: Vec::new(),
    };
    parser.advance();
    let parsed = parser.sum().and_then(|()| match parser.peek() {
        "" => Ok(()),
        ")" => Err(parser.mistake("this ')' closes nothing; remove it, or add a '(' before")),
        _ => Err(parser.no_operator()),
    });
    match (parsed, parser.bare_color) {
        (Ok(()), _) => Ok(parser.terms),
        // Whatever went wrong is most likely the result of the rest of that line being a comment.
        (Err(_), Some(span)) => {
            let color = &formula.text()[span.clone()];
            Err(formula.mistake(
                &span,
                format!("# starts a comment; for a colour, write '{color}' with these quotes"),
            ))
        }
        (Err(error), None) => Err(error),
    }
}

/// The length of the number that `text` begins with, or 0.
pub(crate) fn number_length(text: &str) -> usize {
    let digits =
        |from: usize| from + text.bytes().skip(from).take_while(u8::is_ascii_digit).count();
    let is_at =
        |at: usize, any: &[u8]| text.as_bytes().get(at).is_some_and(|byte| any.contains(byte));
    let whole = digits(0);
    let mantissa = if is_at(whole, b".") { digits(whole + 1) } else { whole };
    if whole == 0 && mantissa <= 1 {
        return 0;
    }
    let exponent = mantissa + 1 + usize::from(is_at(mantissa + 1, b"+-"));
    if is_at(mantissa, b"eE") && digits(exponent) > exponent { digits(exponent) } else { mantissa }
}

struct Parser<'a> {
    formula: &'a Formula,
    names: &'a Names<'a>,
    /// The first comment that looks like a colour and stands where an operand is due.
    bare_color: Option<Range<usize>>,
    /// The byte range of the next token, which is empty at the end of the formula.
    token: Range<usize>,
    /// The byte range of the token before `token`.
    last: Range<usize>,
    depth: usize,
    terms: Vec<Term>,
}

impl<'a> Parser<'a> {
    fn text(&self, span: &Range<usize>) -> &'a str {
        &self.formula.text()[span.clone()]
    }

    fn peek(&self) -> &'a str {
        match self.text(&self.token) {
            "\u{2212}" => "-",
            token => token,
        }
    }

    /// Moves past the next token, and returns its span.
    fn advance(&mut self) -> Range<usize> {
        let text = self.formula.text();
        let mut rest = text[self.token.end..].trim_start();
        while rest.starts_with('#') {
            let expects_operand =
                matches!(self.peek(), "" | "(" | "," | "+" | "-" | "*" | "/" | "^");
            if let Some(length) = hints::bare_color(rest).filter(|_| expects_operand) {
                let start = text.len() - rest.len();
                self.bare_color.get_or_insert(start..start + length);
            }
            rest = rest.trim_start_matches(|letter| !matches!(letter, '\n' | '\r')).trim_start();
        }
        let word = rest.find(|letter| !is_in_name(letter)).unwrap_or(rest.len());
        let length = word
            .max(number_length(rest))
            .max(quoted_length(rest))
            .max(rest.chars().next().map_or(0, char::len_utf8));
        // The end is reported just after the last token, rather than after a comment.
        let start = if rest.is_empty() { self.token.end } else { text.len() - rest.len() };
        self.last = std::mem::replace(&mut self.token, start..start + length);
        self.last.clone()
    }

    fn push(&mut self, function: Function, arguments: usize, span: Range<usize>) {
        self.terms
            .push(Term { meaning: Meaning::Call(Callee::Function(function), arguments), span });
    }

    fn nested(&mut self, inner: fn(&mut Self) -> Result<()>) -> Result<()> {
        if self.depth == limits::NESTING {
            let reason = format!(
                "this is nested deeper than the limit of {}; move a part of it into a layer",
                limits::NESTING
            );
            return Err(self.formula.mistake(&self.last, reason));
        }
        self.depth += 1;
        inner(self)?;
        self.depth -= 1;
        Ok(())
    }

    /// Parses a chain of operands that are joined by left-associative `operators` of equal precedence.
    fn chain(
        &mut self,
        operators: [(&str, Function); 2],
        operand: fn(&mut Self) -> Result<()>,
    ) -> Result<()> {
        operand(self)?;
        while let Some(&(_, function)) = operators.iter().find(|(sign, _)| *sign == self.peek()) {
            let span = self.advance();
            operand(self)?;
            self.push(function, 2, span);
        }
        Ok(())
    }

    fn sum(&mut self) -> Result<()> {
        self.chain([("+", Function::Add), ("-", Function::Subtract)], Self::product)
    }

    fn product(&mut self) -> Result<()> {
        self.chain([("*", Function::Multiply), ("/", Function::Divide)], Self::signed)
    }

    fn signed(&mut self) -> Result<()> {
        let (first, mut is_negated) = (self.token.clone(), false);
        while matches!(self.peek(), "+" | "-") {
            is_negated ^= self.peek() == "-";
            self.advance();
        }
        self.atom()?;
        if self.peek() == "^" {
            let span = self.advance();
            self.nested(Self::signed)?;
            self.push(Function::Pow, 2, span);
        }
        if is_negated {
            self.push(Function::Negate, 1, first);
        }
        Ok(())
    }

    fn atom(&mut self) -> Result<()> {
        let word = self.peek();
        if word == "(" {
            let open = self.advance();
            self.nested(Self::sum)?;
            return self.close(&open);
        }
        if word.starts_with(['\'', '"']) {
            let color = word.get(1..word.len().max(2) - 1).and_then(|inner| inner.parse().ok());
            let color = color.ok_or_else(|| self.mistake(hints::no_color(word)))?;
            let span = self.advance();
            self.terms.push(Term { meaning: Meaning::Color(color), span });
            return Ok(());
        }
        let is_number = !word.is_empty() && number_length(word) == word.len();
        if !is_number && !word.starts_with(is_in_name) {
            return Err(self.mistake(hints::no_operand(self.text(&self.last), word)));
        }
        let span = self.advance();
        let meaning = if is_number {
            let number = word.parse::<f64>().ok().filter(|number| *number <= limits::VALUE);
            let reason = "this number is beyond the limit of 1e30; use a smaller one";
            Meaning::Number(number.ok_or_else(|| self.formula.mistake(&span, reason))?)
        } else if matches!(self.peek(), "=" | ".")
            || self.peek().starts_with(|next: char| next.is_alphabetic() && !next.is_ascii())
        {
            // An error about the next token is more helpful here than "unknown name".
            return Err(self.no_operator());
        } else if self.peek() == "(" {
            self.call(&span)?
        } else {
            self.named(word)
                .ok_or_else(|| self.formula.mistake(&span, hints::unknown_name(word, self.names)))?
        };
        self.terms.push(Term { meaning, span });
        Ok(())
    }

    fn named(&self, word: &str) -> Option<Meaning> {
        let name = word.to_ascii_lowercase();
        let built_in =
            BUILT_IN.iter().find(|(known, _)| *known == name).map(|&(_, meaning)| meaning);
        let layer = || self.names.layers.binary_search(&name.as_str()).ok().map(Meaning::Layer);
        built_in
            .or_else(layer)
            .or_else(|| self.names.parameters.position(&name).map(Meaning::Parameter))
    }

    /// Parses the argument list of the function whose name is at `span`.
    fn call(&mut self, span: &Range<usize>) -> Result<Meaning> {
        let word = self.text(span);
        let found = CALLEES.iter().find(|(_, usage)| name_in(usage).eq_ignore_ascii_case(word));
        let &(callee, usage) = found.ok_or_else(|| {
            self.formula.mistake(span, hints::unknown_function(word, self.named(word)))
        })?;
        let (open, mut count) = (self.advance(), 0);
        let mut has_more = self.peek() != ")";
        while has_more {
            count += match self.named_ramp().filter(|_| callee == Callee::Ramp && count == 1) {
                Some(ramp) => self.push_stops(&ramp),
                None => self.nested(Self::sum).map(|()| 1)?,
            };
            // A comma may also follow the last argument.
            has_more = self.peek() == "," && {
                self.advance();
                self.peek() != ")"
            };
        }
        self.close(&open)?;
        let adds_alpha = callee == Callee::Rgba && count == 2;
        if !counts_in(usage).contains(&count) && !adds_alpha {
            return Err(self.formula.mistake(span, hints::wrong_count(usage, count)));
        }
        Ok(Meaning::Call(callee, count))
    }

    /// The ready ramp that the next token names in quotes, if it does.
    fn named_ramp(&self) -> Option<Ramp> {
        let token = self.peek();
        Ramp::named(token.get(1..quoted_length(token).checked_sub(1)?)?)
    }

    /// Takes the next token as if the stops of `ramp` were written out, and returns the number of arguments
    /// that they make.
    fn push_stops(&mut self, ramp: &Ramp) -> usize {
        let span = self.advance();
        let stops = ramp.colored_stops();
        let meanings =
            stops.flat_map(|(value, color)| [Meaning::Number(value), Meaning::Color(color)]);
        self.terms.extend(meanings.map(|meaning| Term { meaning, span: span.clone() }));
        2 * ramp.stops.len()
    }

    fn close(&mut self, open: &Range<usize>) -> Result<()> {
        match self.peek() {
            ")" => {
                self.advance();
                Ok(())
            }
            "" => Err(self.formula.mistake(open, "this '(' is never closed; add a ')'")),
            _ => Err(self.no_operator()),
        }
    }

    fn no_operator(&self) -> Error {
        if self.peek() == "f"
            && self.last.end == self.token.start
            && self.text(&self.last).contains('.')
        {
            return self.mistake("a number needs no suffix; remove the f");
        }
        self.mistake(hints::foreign_sign(self.peek()).unwrap_or_else(|| {
            format!("an operator is missing before {}; add one, such as *", quoted(self.peek()))
        }))
    }

    fn mistake(&self, reason: impl Into<Message>) -> Error {
        self.formula.mistake(&self.token, reason)
    }
}
