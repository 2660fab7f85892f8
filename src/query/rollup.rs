//! Finishes the two kinds of answer that SPARQL cannot give at any depth.
//!
//! A property path neither multiplies along its way nor filters its steps. So the query selects the
//! single steps, from `?source` to `?target`, with `?start` true where a path may begin.

use std::collections::{HashMap, VecDeque};

use oxigraph::model::{Literal, Term};
use spareval::ExpressionTerm;

use super::value::{Cells, Value};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RollUp {
    /// For each start and each node below it, the sum over all paths of the product of `?quantity`.
    Quantities,
    /// The steps that can be reached from a start, nearest first, with their `?depth`.
    Walk,
}

/// The rows as a graph. Nodes are numbered in the order of the rows, which the query sets.
struct Steps<'a> {
    columns: &'a [String],
    rows: &'a [Cells],
    nodes: Vec<&'a Value>,
    /// For each node, the row and the target of each step that leaves it.
    leaving: Vec<Vec<(usize, usize)>>,
    starts: Vec<usize>,
}

impl RollUp {
    pub(super) fn apply(
        self,
        columns: &[String],
        rows: &[Cells],
    ) -> Result<(Vec<String>, Vec<Cells>)> {
        let steps = Steps::new(columns, rows)?;
        match self {
            Self::Quantities => steps.quantities(),
            Self::Walk => Ok(steps.walk()),
        }
    }
}

fn column(columns: &[String], name: &str) -> Result<usize> {
    (columns.iter().position(|column| column == name)).ok_or_else(|| {
        Error::input(format_args!(
            "the query's roll-up needs it to select ?{name}"
        ))
    })
}

impl<'a> Steps<'a> {
    fn new(columns: &'a [String], rows: &'a [Cells]) -> Result<Self> {
        let (source, target, start) = (
            column(columns, "source")?,
            column(columns, "target")?,
            column(columns, "start")?,
        );
        let mut nodes: Vec<&Value> = Vec::new();
        let mut numbers: HashMap<&Value, usize> = HashMap::new();
        let (mut leaving, mut starts) = (Vec::new(), Vec::new());
        for (index, row) in rows.iter().enumerate() {
            let (Some(from), Some(to)) = (&row[source], &row[target]) else {
                return Err(Error::input(
                    "the query's roll-up needs ?source and ?target in every row",
                ));
            };
            let [from, to] = [from, to].map(|node| {
                *numbers.entry(node).or_insert_with(|| {
                    nodes.push(node);
                    leaving.push(Vec::new());
                    nodes.len() - 1
                })
            });
            leaving[from].push((index, to));
            // Virtuoso writes a truth value as a number.
            if row[start]
                .as_ref()
                .is_some_and(|start| matches!(start.as_str(), "true" | "1"))
            {
                starts.push(from);
            }
        }
        starts.sort_unstable();
        starts.dedup();
        Ok(Self {
            columns,
            rows,
            nodes,
            leaving,
            starts,
        })
    }

    /// The rows that can be reached from `starts`, breadth first, each with its depth.
    fn reach(&self, starts: &[usize]) -> Vec<(usize, i64)> {
        let mut depths: HashMap<usize, i64> = starts.iter().map(|start| (*start, 0)).collect();
        let mut queue: VecDeque<usize> = starts.iter().copied().collect();
        let mut reached = Vec::new();
        while let Some(node) = queue.pop_front() {
            let depth = depths[&node] + 1;
            for &(row, target) in &self.leaving[node] {
                reached.push((row, depth));
                depths.entry(target).or_insert_with(|| {
                    queue.push_back(target);
                    depth
                });
            }
        }
        reached
    }

    fn walk(&self) -> (Vec<String>, Vec<Cells>) {
        let kept: Vec<usize> = (0..self.columns.len())
            .filter(|at| !matches!(self.columns[*at].as_str(), "source" | "target" | "start"))
            .collect();
        let mut columns = vec![String::from("depth")];
        columns.extend(kept.iter().map(|at| self.columns[*at].clone()));
        let rows = self.reach(&self.starts).into_iter().map(|(row, depth)| {
            let mut cells = vec![Some(Value(Literal::from(depth).into()))];
            cells.extend(kept.iter().map(|at| self.rows[row][*at].clone()));
            cells
        });
        (columns, rows.collect())
    }

    /// For each node, a rank that is higher than that of every node with a step to it.
    fn ranks(&self) -> Result<Vec<usize>> {
        let mut ranks: Vec<Option<usize>> = vec![None; self.nodes.len()];
        let mut entered = vec![false; self.nodes.len()];
        let mut next_rank = self.nodes.len();
        for root in 0..self.nodes.len() {
            if entered[root] {
                continue;
            }
            entered[root] = true;
            let mut path = vec![(root, self.leaving[root].iter())];
            while let Some((node, steps)) = path.last_mut() {
                match steps.next() {
                    Some(&(_, target)) if !entered[target] => {
                        entered[target] = true;
                        path.push((target, self.leaving[target].iter()));
                    }
                    Some(&(_, target)) if ranks[target].is_none() => {
                        return Err(Error::input(format_args!(
                            "{} is a component of itself, so there are no total quantities",
                            self.nodes[target].0
                        )));
                    }
                    Some(_) => {}
                    None => {
                        next_rank -= 1;
                        ranks[*node] = Some(next_rank);
                        path.pop();
                    }
                }
            }
        }
        Ok(ranks.into_iter().flatten().collect())
    }

    fn quantities(&self) -> Result<(Vec<String>, Vec<Cells>)> {
        let at = |name: &str| column(self.columns, name);
        let (assembly, part, name, quantity) =
            (at("assembly")?, at("part")?, at("name")?, at("quantity")?);
        let ranks = self.ranks()?;
        let mut ends = vec![(0, 0); self.rows.len()];
        for (source, steps) in self.leaving.iter().enumerate() {
            steps
                .iter()
                .for_each(|&(row, target)| ends[row] = (source, target));
        }
        let mut rows: Vec<Cells> = Vec::new();
        for &start in &self.starts {
            let mut steps = self.reach(&[start]);
            let top = &self.rows[steps[0].0][assembly];
            steps.sort_by_key(|(row, _)| ranks[ends[*row].0]);
            // For each node, its total and a row that describes it.
            let mut totals: HashMap<usize, (Literal, usize)> =
                HashMap::from([(start, (1.into(), 0))]);
            for (row, _) in steps {
                let (source, target) = ends[row];
                let so_far = totals
                    .remove(&target)
                    .map_or_else(|| 0.into(), |(total, _)| total);
                let total = add_product(
                    so_far,
                    &totals[&source].0,
                    self.rows[row][quantity].as_ref(),
                )
                .ok_or_else(|| {
                    Error::input(format_args!(
                        "the quantity of {} in {} is no number, or its total is too large",
                        self.nodes[target].0, self.nodes[source].0
                    ))
                })?;
                totals.insert(target, (total, row));
            }
            totals.remove(&start);
            let first = rows.len();
            rows.extend(totals.into_iter().map(|(node, (total, row))| {
                let (row, total) = (&self.rows[row], Value(total.into()));
                let [start, node] = [start, node].map(|node| Some(self.nodes[node].clone()));
                vec![
                    top.clone(),
                    row[part].clone(),
                    row[name].clone(),
                    Some(total),
                    start,
                    node,
                ]
            }));
            rows[first..]
                .sort_by_cached_key(|row| [1, 5].map(|at| row[at].as_ref().map(Value::to_string)));
        }
        let columns = [
            "assembly",
            "part",
            "name",
            "quantity",
            "assembly_iri",
            "iri",
        ];
        Ok((columns.map(String::from).into(), rows))
    }
}

/// `sum + a * b`, exact for integers and decimals. `None` on overflow, or if `b` is no number.
fn add_product(sum: Literal, a: &Literal, b: Option<&Value>) -> Option<Literal> {
    use ExpressionTerm::{DecimalLiteral, DoubleLiteral, IntegerLiteral};
    let terms: [Term; 3] = [sum.into(), a.clone().into(), b?.0.clone()];
    let numbers = terms.clone().map(ExpressionTerm::from);
    let decimals = numbers.clone().map(|number| match number {
        IntegerLiteral(integer) => Some(integer.into()),
        DecimalLiteral(decimal) => Some(decimal),
        _ => None,
    });
    let total = match (numbers, decimals) {
        ([IntegerLiteral(sum), IntegerLiteral(a), IntegerLiteral(b)], _) => {
            IntegerLiteral(a.checked_mul(b)?.checked_add(sum)?)
        }
        (_, [Some(sum), Some(a), Some(b)]) => DecimalLiteral(a.checked_mul(b)?.checked_add(sum)?),
        _ => {
            let [sum, a, b] = terms.map(|term| Value(term).as_str().parse::<f64>().ok());
            DoubleLiteral(
                Some(sum? + a? * b?)
                    .filter(|total| total.is_finite())?
                    .into(),
            )
        }
    };
    Term::from(total).try_into().ok()
}
