//! Finds, for each SERVICE, the patterns that a row of it must agree with to have any effect.

use spargebra::algebra::{Expression, GraphPattern as P};
use spargebra::term::NamedNodePattern;

use super::Federation;
use super::analysis::{components, only_selects};
use crate::Result;
use crate::query::algebra::{Node, any, has_exists, varies};
use crate::query::variables::{Variables, certain, in_scope, mentioned};

#[derive(Clone, Default)]
pub(super) struct Scope {
    /// A solution matters only if it is compatible with one of the join of these. Leaving any of
    /// them out is safe, and only fetches more.
    pub(super) known: Vec<P>,
    /// A solution matters only if it ends up in a row that passes these.
    conditions: Vec<Expression>,
    graph: Option<NamedNodePattern>,
    /// The variables to which an EXISTS or a LATERAL around gives values.
    pub(super) given: Variables,
}

impl Scope {
    /// For a place where any solution may matter.
    fn apart(&self) -> Self {
        Self {
            graph: self.graph.clone(),
            given: self.given.clone(),
            ..Self::default()
        }
    }

    fn in_graph(&self, pattern: P) -> P {
        match self.graph.clone() {
            Some(name) => P::Graph {
                name,
                inner: Box::new(pattern),
            },
            None => pattern,
        }
    }

    fn filtered(&self, pattern: P) -> P {
        let bound = certain(&pattern);
        let conditions = self.conditions.iter().cloned();
        conditions.fold(pattern, |pattern, mut expr| {
            if mentioned(Node::Expression(&mut expr)).is_subset(&bound) {
                P::Filter {
                    expr,
                    inner: Box::new(pattern),
                }
            } else {
                pattern
            }
        })
    }

    fn require(&mut self, condition: &mut Expression) {
        if let Expression::And(a, b) = condition {
            self.require(a);
            self.require(b);
        } else if !has_exists(condition) && !varies(Node::Expression(condition)) {
            self.conditions.push(condition.clone());
        }
    }
}

impl Federation<'_> {
    /// Replaces every SERVICE in the pattern with its rows.
    pub(super) fn resolve(&mut self, pattern: &mut P, scope: &Scope) -> Result<()> {
        if !self.calls(Node::Pattern(pattern)) {
            return Ok(());
        }
        match pattern {
            P::Service {
                name,
                inner,
                silent,
            } => {
                let rows = self.fetch(name, inner, *silent, scope)?;
                *pattern = self.plan.tables.add(rows);
                return Ok(());
            }
            P::Join { .. } => return self.resolve_join(pattern, scope),
            P::Union { left, right } => {
                self.resolve(left, scope)?;
                self.resolve(right, scope)?;
            }
            P::LeftJoin { left, right, .. } | P::Minus { left, right } => {
                self.resolve(left, scope)?;
                self.resolve_beside(left, right, scope, false)?;
            }
            P::Lateral { left, right } => {
                self.resolve(left, scope)?;
                self.resolve_beside(left, right, scope, true)?;
            }
            P::Filter { expr, inner } => {
                let mut within = scope.clone();
                within.require(expr);
                self.resolve(inner, &within)?;
            }
            P::Graph { name, inner } => {
                let graph = Some(name.clone());
                self.resolve(
                    inner,
                    &Scope {
                        graph,
                        ..scope.clone()
                    },
                )?;
            }
            P::Extend { inner, .. } => self.resolve(inner, scope)?,
            P::Project { inner, variables } => {
                let mut within = scope.apart();
                within.given.retain(|given| variables.contains(given));
                self.resolve(inner, &within)?;
            }
            P::Distinct { inner }
            | P::Reduced { inner }
            | P::OrderBy { inner, .. }
            | P::Slice { inner, .. }
            | P::Group { inner, .. } => self.resolve(inner, &scope.apart())?,
            P::Bgp { .. } | P::Path { .. } | P::Values { .. } => {}
        }
        self.resolve_exists(pattern, &scope.apart())
    }

    fn calls(&self, node: Node<'_>) -> bool {
        let tables = &self.plan.tables;
        any(
            node,
            |node| matches!(node, Node::Pattern(P::Service { name, .. }) if !tables.has(name)),
        )
    }

    /// Each operand learns from the local ones, wherever they stand, and from those fetched before it.
    fn resolve_join(&mut self, join: &mut P, scope: &Scope) -> Result<()> {
        let (mut todo, mut local, mut remote) = (vec![join], Vec::new(), Vec::new());
        while let Some(operand) = todo.pop() {
            if let P::Join { left, right } = operand {
                todo.extend([&mut **right, &mut **left]);
            } else if self.calls(Node::Pattern(operand)) {
                remote.push(operand);
            } else {
                local.push(operand);
            }
        }
        while !remote.is_empty() {
            let mut within = scope.clone();
            within.known.extend(self.learn(&mut local, scope)?);
            let bound: Variables = within.known.iter().flat_map(in_scope).collect();
            let lacks_endpoint = |operand: &P| matches!(operand, P::Service { name: NamedNodePattern::Variable(v), .. } if !bound.contains(v));
            let ready = |operand: &&mut P| !lacks_endpoint(operand);
            let narrowed =
                |operand: &&mut P| ready(operand) && !certain(operand).is_disjoint(&bound);
            let next = (remote.iter().position(narrowed)).or_else(|| remote.iter().position(ready));
            let next = remote.remove(next.unwrap_or(0));
            self.resolve(next, &within)?;
            local.push(next);
        }
        Ok(())
    }

    /// Only `left` counts: to drop a row of `right` for any other reason would let a row of `left` through.
    fn resolve_beside(
        &mut self,
        left: &mut P,
        right: &mut P,
        scope: &Scope,
        gives: bool,
    ) -> Result<()> {
        if !self.calls(Node::Pattern(right)) {
            return Ok(());
        }
        let mut within = scope.apart();
        if gives {
            within.given.extend(in_scope(left));
        }
        within.known = self.learn(&mut [left], scope)?;
        self.resolve(right, &within)
    }

    /// Resolves what is left in the pattern's own expressions, which see the rows of its operands.
    fn resolve_exists(&mut self, pattern: &mut P, scope: &Scope) -> Result<()> {
        let (mut operands, mut todo) = (Vec::new(), Vec::new());
        for child in Node::Pattern(pattern).children() {
            match child {
                Node::Pattern(operand) => operands.push(operand),
                expression => todo.push(expression),
            }
        }
        while let Some(node) = todo.pop() {
            let Node::Pattern(tested) = node else {
                todo.extend(node.children());
                continue;
            };
            if self.calls(Node::Pattern(tested)) {
                let mut within = scope.clone();
                within
                    .given
                    .extend(operands.iter().flat_map(|operand| in_scope(operand)));
                within.known = self.learn(&mut operands, scope)?;
                self.resolve(tested, &within)?;
            }
        }
        Ok(())
    }

    /// Copies of the operands that give the same solutions when they are run by themselves.
    fn learn(&mut self, operands: &mut [&mut P], scope: &Scope) -> Result<Vec<P>> {
        let runs_once =
            scope.given.is_empty() && !matches!(scope.graph, Some(NamedNodePattern::Variable(_)));
        let mut usable = Vec::new();
        for operand in operands {
            if varies(Node::Pattern(operand)) {
                if !runs_once {
                    continue;
                }
                // The query must go on with the very rows whose values are sent.
                let variables = in_scope(operand).into_iter().collect();
                let rows = self.run(scope.in_graph((**operand).clone()), variables, false)?;
                **operand = self.plan.tables.add(rows);
            }
            if scope.given.iter().all(|given| only_selects(operand, given)) {
                usable.push((**operand).clone());
            }
        }
        let parts = components(usable).into_iter();
        Ok(parts
            .map(|part| scope.in_graph(scope.filtered(part)))
            .collect())
    }
}
