//! Writes algebra as SPARQL for another engine.
//!
//! Spargebra's own text drops the brackets of arithmetic and moves filters out of their groups.

use std::fmt::{self, Display, Formatter};

use spargebra::Query;
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, GraphPattern as P, OrderExpression,
    PropertyPathExpression as Path, QueryDataset,
};
use spargebra::term::{GroundTerm, Literal, TermPattern, Variable};

/// A SELECT, taken apart so that its order and its window can be changed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Select {
    pub(crate) base: Option<String>,
    pub(super) dataset: Option<QueryDataset>,
    pub(crate) variables: Vec<Variable>,
    pub(super) pattern: P,
    pub(super) distinct: bool,
    pub(super) reduced: bool,
    pub(super) order: Vec<OrderExpression>,
    pub(super) start: usize,
    pub(super) length: Option<usize>,
}

impl Select {
    /// The solutions that a query of any form is made from.
    pub(crate) fn of(query: &Query) -> Self {
        let (Query::Select { pattern, .. }
        | Query::Construct { pattern, .. }
        | Query::Describe { pattern, .. }
        | Query::Ask { pattern, .. }) = query;
        Self {
            base: query.base_iri().map(|iri| iri.as_str().into()),
            dataset: query.dataset().cloned(),
            ..Self::peel(pattern)
        }
    }

    /// Every variable of a pattern, with no modifier of its own.
    pub(crate) fn all(pattern: &P) -> Self {
        let mut variables = Vec::new();
        pattern.on_in_scope_variable(|variable| {
            if !variables.contains(variable) {
                variables.push(variable.clone());
            }
        });
        Self {
            variables,
            pattern: pattern.clone(),
            ..Self::default()
        }
    }

    /// Another pattern over the same graphs.
    pub(crate) fn with_pattern(&self, pattern: &P) -> Self {
        Self {
            base: self.base.clone(),
            dataset: self.dataset.clone(),
            ..Self::all(pattern)
        }
    }

    pub(crate) fn peel(mut pattern: &P) -> Self {
        let mut select = Self::default();
        if let P::Slice {
            inner,
            start,
            length,
        } = pattern
        {
            (select.start, select.length, pattern) = (*start, *length, inner);
        }
        match pattern {
            P::Distinct { inner } => (select.distinct, pattern) = (true, inner),
            P::Reduced { inner } => (select.reduced, pattern) = (true, inner),
            _ => {}
        }
        match pattern {
            P::Project { inner, variables } => {
                (select.variables, pattern) = (variables.clone(), inner)
            }
            _ => select.variables = Self::all(pattern).variables,
        }
        if let P::OrderBy { inner, expression } = pattern {
            (select.order, pattern) = (expression.clone(), inner);
        }
        select.pattern = pattern.clone();
        select
    }

    /// The same rows from a subquery. There must be no window.
    pub(super) fn nested(mut self) -> Self {
        let mut pattern = std::mem::take(&mut self.pattern);
        if !self.order.is_empty() {
            pattern = P::OrderBy {
                inner: Box::new(pattern),
                expression: std::mem::take(&mut self.order),
            };
        }
        pattern = P::Project {
            inner: Box::new(pattern),
            variables: self.variables.clone(),
        };
        if self.distinct {
            pattern = P::Distinct {
                inner: Box::new(pattern),
            };
        }
        self.with_pattern(&pattern)
    }

    /// The ASK query for whether there is a row.
    pub(crate) fn to_ask(&self) -> String {
        let mut inner = self.clone();
        let base = inner.base.take().map(|base| format!("BASE <{base}> "));
        let dataset = inner.dataset.take().map(|dataset| dataset.to_string());
        let [base, dataset] = [base, dataset].map(Option::unwrap_or_default);
        match (self.start, self.length) {
            (0, None) => format!("{base}ASK{dataset} WHERE {}", Group(&self.pattern)),
            _ => format!("{base}ASK{dataset} WHERE {{ {inner} }}"),
        }
    }
}

impl Display for Select {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        (self.base.iter()).try_for_each(|base| write!(f, "BASE <{base}> "))?;
        f.write_str(match (self.distinct, self.reduced) {
            (true, _) => "SELECT DISTINCT",
            (_, true) => "SELECT REDUCED",
            _ => "SELECT",
        })?;
        if self.variables.is_empty() {
            f.write_str(" (1 AS ?_no_variable)")?;
        }
        (self.variables.iter()).try_for_each(|variable| write!(f, " {variable}"))?;
        (self.dataset.iter()).try_for_each(|dataset| write!(f, "{dataset}"))?;
        write!(f, " WHERE {}", Group(&self.pattern))?;
        if !self.order.is_empty() {
            f.write_str(" ORDER BY")?;
        }
        self.order.iter().try_for_each(|key| match key {
            OrderExpression::Asc(key) => write!(f, " ASC({})", Text(key)),
            OrderExpression::Desc(key) => write!(f, " DESC({})", Text(key)),
        })?;
        // Virtuoso takes no OFFSET without a LIMIT.
        let endless = (self.start > 0).then_some(2_000_000_000);
        (self.length.or(endless).iter()).try_for_each(|length| write!(f, " LIMIT {length}"))?;
        match self.start {
            0 => Ok(()),
            start => write!(f, " OFFSET {start}"),
        }
    }
}

/// A pattern in its braces.
struct Group<'a>(&'a P);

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

struct Text<'a, T: ?Sized>(&'a T);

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
            } => {
                write!(f, "{} {} {} . ", Text(subject), Text(path), Text(object))
            }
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
            // A label may not span groups, and one of the parser's own may come to.
            TermPattern::BlankNode(node) => {
                let label = node.as_str().replace('_', "__");
                write!(f, "?_blank_{}", label.replace('-', "_h").replace('.', "_d"))
            }
            TermPattern::Literal(literal) => Text(literal).fmt(f),
            other => other.fmt(f),
        }
    }
}

impl Display for Text<'_, Literal> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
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
