//! Chooses which of a statement's conditions become arguments, and prices the choice for SQLite's
//! planner.
//!
//! SQLite takes a function for a table that holds the rows of every possible call, and tests any
//! condition that the function does not take. But a call has only the rows of its own arguments. So
//! a condition on an argument that the call did not get would drop rows without a word: it must
//! either become an argument or be reported.

use rusqlite::vtab::IndexConstraintOp::{self, *};
use rusqlite::vtab::IndexInfo;

use super::signature::{Column, WINDOW};

/// The cost of listing a call's pairs. It is high so that the call is the outer loop of a join, and
/// is made once.
const SCAN: f64 = 1e9;

#[derive(Clone, Copy, PartialEq)]
pub struct Input {
    pub column: Column,
    /// Written with `IS`, where NULL stands for an argument that is left out.
    pub is_nullable: bool,
}

/// A condition such as `boundary <> 'open'`. It gives no value, so the argument must be given or
/// its default must pass.
#[derive(PartialEq)]
pub struct Comparison {
    pub column: Column,
    pub operator: &'static str,
}

fn spelling(operator: &IndexConstraintOp) -> Option<&'static str> {
    Some(match operator {
        SQLITE_INDEX_CONSTRAINT_NE => "<>",
        SQLITE_INDEX_CONSTRAINT_ISNOT => "IS NOT",
        SQLITE_INDEX_CONSTRAINT_LT => "<",
        SQLITE_INDEX_CONSTRAINT_LE => "<=",
        SQLITE_INDEX_CONSTRAINT_GT => ">",
        SQLITE_INDEX_CONSTRAINT_GE => ">=",
        SQLITE_INDEX_CONSTRAINT_LIKE => "LIKE",
        SQLITE_INDEX_CONSTRAINT_GLOB => "GLOB",
        _ => return None,
    })
}

/// What earlier plans for a statement saw of the boundary. The branches of an `OR` are planned
/// after the whole call, and SQLite withholds from them any `<>` around them, and any condition
/// that holds a subquery.
#[derive(Clone, Copy, Default)]
pub struct BoundarySeen {
    given: bool,
    /// How many conditions the whole call had, if one of them was a comparison of the boundary.
    compared_among: Option<i32>,
}

#[derive(Default, PartialEq)]
pub struct Plan {
    /// What each of the values that SQLite passes is for: arguments, and at most one id to look up.
    pub inputs: Vec<Input>,
    /// Their right sides follow those values.
    pub comparisons: Vec<Comparison>,
    /// The arguments that the call must have: those in any other condition, and the rules in
    /// `used`.
    pub needed: Vec<Column>,
    /// The columns that the statement mentions, but for arguments in a condition that leaving them
    /// out meets.
    pub used: Vec<Column>,
    /// Whether it lacks a boundary that an earlier plan for the statement had.
    pub may_have_lost_the_boundary: bool,
}

impl Plan {
    /// `None` if an argument comes from a table that this join order has not reached yet.
    pub fn choose(
        columns: &[Column],
        info: &mut IndexInfo,
        seen: &mut BoundarySeen,
    ) -> Option<Self> {
        let mut plan = Self::default();
        // Where the inputs and the comparisons are among the conditions.
        let mut positions = Vec::new();
        let mut compared = Vec::new();
        // Arguments whose value comes from a table that is not reached yet.
        let mut awaited = Vec::new();
        // Arguments in a condition that leaving them out meets.
        let mut harmless = Vec::new();
        let mut conditions = 0;
        for (position, condition) in info.constraints().enumerate() {
            let operator = condition.operator();
            let Ok(column) = usize::try_from(condition.column()).map(|at| columns[at]) else {
                continue;
            };
            match operator {
                SQLITE_INDEX_CONSTRAINT_LIMIT | SQLITE_INDEX_CONSTRAINT_OFFSET => continue,
                SQLITE_INDEX_CONSTRAINT_EQ | SQLITE_INDEX_CONSTRAINT_IS => {
                    let is_nullable = operator == SQLITE_INDEX_CONSTRAINT_IS;
                    let is_look_up =
                        matches!(column, Column::IdA | Column::IdB) && !plan.looks_up();
                    if condition.is_usable() && (column.is_argument() || is_look_up) {
                        plan.inputs.push(Input {
                            column,
                            is_nullable,
                        });
                        positions.push(position);
                        harmless.extend((is_nullable && column.is_argument()).then_some(column));
                    } else if column.is_argument() {
                        awaited.push(column);
                    }
                }
                _ if !column.is_argument() => {}
                // The boundary has a default, and every other argument that is left out reads as
                // NULL.
                SQLITE_INDEX_CONSTRAINT_ISNOTNULL if column == Column::Boundary => {
                    harmless.push(column)
                }
                SQLITE_INDEX_CONSTRAINT_ISNULL if column != Column::Boundary => {
                    harmless.push(column)
                }
                _ => match spelling(&operator).filter(|_| condition.is_usable()) {
                    Some(operator) => {
                        plan.comparisons.push(Comparison { column, operator });
                        compared.push(position);
                    }
                    None => plan.needed.push(column),
                },
            }
            conditions += 1;
        }
        if !awaited.iter().all(|&column| plan.takes(column)) {
            return None;
        }
        let is_used = |&(at, column): &(usize, &Column)| {
            info.col_used() >> at & 1 == 1 && !harmless.contains(column)
        };
        plan.used = columns
            .iter()
            .enumerate()
            .filter(is_used)
            .map(|(_, &column)| column)
            .collect();
        plan.needed
            .extend(plan.used.iter().filter(|column| column.is_rule()));
        let lacks_boundary = !plan.takes(Column::Boundary) && plan.used.contains(&Column::Boundary);
        let compares_boundary = plan.compares(Column::Boundary);
        plan.may_have_lost_the_boundary = lacks_boundary && seen.given;
        // Newer versions price a branch with the comparisons around it, but then run it without.
        let is_branch = |whole| whole != conditions || !compares_boundary;
        let lost_a_comparison = lacks_boundary && seen.compared_among.is_some_and(is_branch);
        seen.given |= plan.takes(Column::Boundary);
        if compares_boundary {
            seen.compared_among.get_or_insert(conditions);
        }

        for ((order, position), input) in (1..).zip(positions).zip(&plan.inputs) {
            let mut usage = info.constraint_usage(position);
            usage.set_argv_index(order);
            // `IS NULL` must still fail where another condition gives the argument.
            usage.set_omit(!input.is_nullable || !input.column.is_argument());
        }
        for (order, position) in (1..).skip(plan.inputs.len()).zip(compared) {
            info.constraint_usage(position).set_argv_index(order);
        }
        info.set_estimated_cost(plan.cost(conditions, lost_a_comparison));
        info.set_estimated_rows(if plan.looks_up() { 10 } else { 100 });
        Some(plan)
    }

    pub fn takes(&self, column: Column) -> bool {
        self.inputs.iter().any(|input| input.column == column)
    }

    fn compares(&self, column: Column) -> bool {
        self.comparisons.iter().any(|one| one.column == column)
    }

    fn looks_up(&self) -> bool {
        self.takes(Column::IdA) || self.takes(Column::IdB)
    }

    /// For an `OR`, SQLite weighs one call against a call for each branch. Older versions price a
    /// branch without the conditions around it, and so without the table's name, though the call
    /// that they then make has them all. The prices are ordered so that the branches win whenever
    /// they hold arguments or look-ups, and lose no comparison.
    fn cost(&self, conditions: i32, lost_a_comparison: bool) -> f64 {
        let lacking = || {
            self.used
                .iter()
                .filter(|&&column| column.is_argument() && !self.takes(column))
        };
        let whole = if self.looks_up() { SCAN / 16.0 } else { SCAN };
        match (self.takes(Column::TableA), lacking().next_back()) {
            // Only the whole call can tell whether the default passes the comparison, so it must
            // beat mere look-ups.
            _ if lost_a_comparison && self.looks_up() => 1e150,
            (true, None) => whole,
            (true, Some(last)) => {
                // A branch that is priced with the conditions around it has more conditions than
                // they.
                let for_few_conditions = 100_f64.powi((24 - conditions).max(0));
                // Rows lost for want of a window are always noticed, so that is the lesser lack.
                whole * for_few_conditions * if WINDOW.contains(last) { 1e8 } else { 1e60 }
            }
            // `id_a = x OR id_b = x` must cost less than a scan.
            (false, _) if self.looks_up() => SCAN / 3.0,
            (false, _) if !self.inputs.is_empty() => SCAN * 1e3,
            // Refusing the plan would only say "no query solution", so the missing name is left for
            // the call to report.
            (false, _) => 1e200,
        }
    }
}
