//! Writes algebra as SPARQL for another engine.
//!
//! Spargebra's own text drops the brackets of arithmetic and moves filters out of their groups.

use std::fmt::{self, Display, Formatter};

use oxigraph::model::vocab::xsd;
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, GraphPattern as P,
    PropertyPathExpression as Path,
};
use spargebra::term::{GroundTerm, Literal, TermPattern};

use super::{Select, paths};

/// As a datatype, this stands for an `xsd:string` that is written out, which a `Literal` cannot say.
pub(super) const SPELLED_STRING: &str = "urn:stepbridge:spelled-string";

/// A pattern in its braces.
pub(super) struct Group<'a>(pub(super) &'a P);

impl Display for Group<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            P::Filter { expr, inner } => {
                write!(f, "{{ {}FILTER({}) }}", Text(&**inner), Text(expr))
            }
            P::Slice { .. }
            | P::Distinct { .. }
            | P::Reduced { .. }
            | P::Project { .. }
            | P::OrderBy { .. } => {
                write!(f, "{{ {} }}", Select::peel(self.0))
            }
            P::Group {
                inner,
                variables,
                aggregates,
            } => {
                let keys: String = variables.iter().map(|key| format!(" {key}")).collect();
                write!(f, "{{ SELECT{keys}")?;
                (aggregates.iter())
                    .try_for_each(|(name, value)| write!(f, " ({} AS {name})", Text(value)))?;
                let by = if keys.is_empty() { "" } else { " GROUP BY" };
                write!(f, " WHERE {}{by}{keys} }}", Group(inner))
            }
            other => write!(f, "{{ {}}}", Text(other)),
        }
    }
}

pub(super) struct Text<'a, T: ?Sized>(pub(super) &'a T);

/// The start of a group: whatever follows applies to all of it.
impl Display for Text<'_, P> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            P::Bgp { patterns } => patterns.iter().try_for_each(|t| {
                write!(
                    f,
                    "{} {} {} . ",
                    Text(&t.subject),
                    t.predicate,
                    Text(&t.object)
                )
            }),
            P::Path {
                subject,
                path,
                object,
            } => match paths::unfold(subject, path, object) {
                Some(plain) => Text(&plain).fmt(f),
                None => write!(f, "{} {} {} . ", Text(subject), Text(path), Text(object)),
            },
            P::Join { left, right } if stands_alone(right) => {
                write!(f, "{}{}", Text(&**left), Text(&**right))
            }
            P::Join { left, right } => write!(f, "{}{} ", Text(&**left), Group(right)),
            P::LeftJoin {
                left,
                right,
                expression,
            } => {
                write!(f, "{}OPTIONAL {{ {}", Text(&**left), Text(&**right))?;
                (expression.iter()).try_for_each(|test| write!(f, "FILTER({}) ", Text(test)))?;
                f.write_str("} ")
            }
            P::Lateral { left, right } => write!(f, "{}LATERAL {} ", Text(&**left), Group(right)),
            P::Minus { left, right } => write!(f, "{}MINUS {} ", Text(&**left), Group(right)),
            P::Union { left, right } if matches!(**left, P::Union { .. }) => {
                write!(f, "{}UNION {} ", Text(&**left), Group(right))
            }
            P::Union { left, right } => write!(f, "{} UNION {} ", Group(left), Group(right)),
            P::Graph { name, inner } => write!(f, "GRAPH {name} {} ", Group(inner)),
            P::Service {
                name,
                inner,
                silent,
            } => {
                let silent = if *silent { "SILENT " } else { "" };
                write!(f, "SERVICE {silent}{name} {} ", Group(inner))
            }
            P::Extend {
                inner,
                variable,
                expression,
            } => {
                write!(
                    f,
                    "{}BIND({} AS {variable}) ",
                    Text(&**inner),
                    Text(expression)
                )
            }
            P::Values {
                variables,
                bindings,
            } => {
                f.write_str("VALUES (")?;
                (variables.iter()).try_for_each(|variable| write!(f, " {variable}"))?;
                f.write_str(" ) {")?;
                for row in bindings {
                    f.write_str(" (")?;
                    row.iter().try_for_each(|term| match term {
                        Some(GroundTerm::Literal(literal)) => write!(f, " {}", Text(literal)),
                        Some(iri) => write!(f, " {iri}"),
                        None => f.write_str(" UNDEF"),
                    })?;
                    f.write_str(" )")?;
                }
                f.write_str(" } ")
            }
            P::Filter { .. }
            | P::Group { .. }
            | P::Slice { .. }
            | P::Distinct { .. }
            | P::Reduced { .. }
            | P::Project { .. }
            | P::OrderBy { .. } => {
                write!(f, "{} ", Group(self.0))
            }
        }
    }
}

/// Whether the pattern's text does not act on what comes before it.
fn stands_alone(pattern: &P) -> bool {
    match pattern {
        P::Join { left, .. } => stands_alone(left),
        P::LeftJoin { .. } | P::Lateral { .. } | P::Minus { .. } | P::Extend { .. } => false,
        _ => true,
    }
}

impl Display for Text<'_, Path> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            Path::Reverse(a) => write!(f, "(^{})", Text(&**a)),
            Path::Sequence(a, b) => write!(f, "({} / {})", Text(&**a), Text(&**b)),
            Path::Alternative(a, b) => write!(f, "({} | {})", Text(&**a), Text(&**b)),
            Path::ZeroOrMore(a) => write!(f, "({}*)", Text(&**a)),
            Path::OneOrMore(a) => write!(f, "({}+)", Text(&**a)),
            Path::ZeroOrOne(a) => write!(f, "({}?)", Text(&**a)),
            Path::NamedNode(iri) => write!(f, "{iri}"),
            Path::NegatedPropertySet(_) => write!(f, "({})", self.0),
        }
    }
}

impl Display for Text<'_, TermPattern> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            TermPattern::BlankNode(node) => paths::variable_for(node).fmt(f),
            TermPattern::Literal(literal) => Text(literal).fmt(f),
            other => other.fmt(f),
        }
    }
}

impl Display for Text<'_, Literal> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.0.datatype().as_str() == SPELLED_STRING {
            return write!(
                f,
                "{}^^{}",
                Text(&Literal::from(self.0.value())),
                xsd::STRING
            );
        }
        // Some engines decode \u before they parse, even after an escaped backslash.
        let text = self.0.to_string();
        let mut pieces = text.split(r"\\");
        f.write_str(pieces.next().unwrap_or_default())?;
        pieces.try_for_each(|piece| match piece.as_bytes().first() {
            Some(letter @ (b'u' | b'U')) => write!(f, r"\\\u{letter:04X}{}", &piece[1..]),
            _ => write!(f, r"\\{piece}"),
        })
    }
}

impl Display for Text<'_, AggregateExpression> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let AggregateExpression::FunctionCall {
            name,
            expr,
            distinct,
        } = self.0
        else {
            return self.0.fmt(f);
        };
        let distinct = if *distinct { "DISTINCT " } else { "" };
        write!(f, "{name}({distinct}{}", Text(expr))?;
        if let AggregateFunction::GroupConcat { separator } = name {
            let separator = Literal::from(separator.as_deref().unwrap_or(" "));
            write!(f, "; SEPARATOR = {}", Text(&separator))?;
        }
        f.write_str(")")
    }
}

impl Display for Text<'_, [Expression]> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let arguments: Vec<String> = self.0.iter().map(|e| Text(e).to_string()).collect();
        write!(f, "({})", arguments.join(", "))
    }
}

impl Display for Text<'_, Expression> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        use Expression as E;
        let (a, operator, b) = match self.0 {
            E::NamedNode(_) | E::Variable(_) | E::Bound(_) => return self.0.fmt(f),
            E::Literal(literal) => return Text(literal).fmt(f),
            E::UnaryPlus(a) => return write!(f, "(+{})", Text(&**a)),
            E::UnaryMinus(a) => return write!(f, "(-{})", Text(&**a)),
            E::Not(a) => return write!(f, "(!{})", Text(&**a)),
            E::Exists(pattern) => return write!(f, "(EXISTS {})", Group(pattern)),
            E::In(a, list) => return write!(f, "({} IN {})", Text(&**a), Text(&list[..])),
            E::Coalesce(list) => return write!(f, "COALESCE{}", Text(&list[..])),
            E::FunctionCall(name, list) => return write!(f, "{name}{}", Text(&list[..])),
            E::SameTerm(a, b) => return write!(f, "sameTerm({}, {})", Text(&**a), Text(&**b)),
            E::If(a, b, c) => {
                return write!(f, "IF({}, {}, {})", Text(&**a), Text(&**b), Text(&**c));
            }
            E::Or(a, b) => (a, "||", b),
            E::And(a, b) => (a, "&&", b),
            E::Equal(a, b) => (a, "=", b),
            E::Greater(a, b) => (a, ">", b),
            E::GreaterOrEqual(a, b) => (a, ">=", b),
            E::Less(a, b) => (a, "<", b),
            E::LessOrEqual(a, b) => (a, "<=", b),
            E::Add(a, b) => (a, "+", b),
            E::Subtract(a, b) => (a, "-", b),
            E::Multiply(a, b) => (a, "*", b),
            E::Divide(a, b) => (a, "/", b),
        };
        write!(f, "({} {operator} {})", Text(&**a), Text(&**b))
    }
}
