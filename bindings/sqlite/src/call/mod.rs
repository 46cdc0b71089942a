//! The table-valued functions, as SQLite's virtual-table callbacks.

mod arguments;
mod gap_rows;
mod plan;
mod rows;
mod signature;
mod statement;

use std::borrow::Cow;
use std::cell::{Cell, OnceCell, RefCell};
use std::ffi::{CStr, c_int};
use std::rc::{Rc, Weak};

use rusqlite::ffi;
use rusqlite::types::ToSqlOutput;
use rusqlite::vtab::{Context, Filters, IndexInfo, VTab, VTabConnection, VTabCursor};

use crate::error::{Error, Result, guard};
use crate::host::{Host, c_string};
use crate::index::Cache;
use arguments::{Arguments, not_given};
use gap_rows::GapRows;
use plan::Plan;
use rows::{InvalidRows, PairRows, Rows, get_or_try};
pub use signature::FUNCTIONS;
use signature::{Column, Signature, WINDOW, Yields};
use statement::{Compilation, Pinned, RowNumbers};

/// What one function's cursors have in common, on one connection.
struct Shared {
    signature: Signature,
    columns: Vec<Column>,
    /// SQLite names a plan by a number, which is its position here.
    plans: RefCell<Vec<Rc<Plan>>>,
    cache: Cache,
    host: Host,
}

#[repr(C)]
pub struct Function {
    base: ffi::sqlite3_vtab,
    shared: Rc<Shared>,
    last_pinned: Weak<Pinned>,
    row_numbers: Weak<RowNumbers>,
    compilation: RefCell<Compilation>,
}

// SAFETY: the struct is `repr(C)` and starts with `sqlite3_vtab`.
unsafe impl VTab<'_> for Function {
    type Aux = Signature;
    type Cursor = Cursor;

    fn connect(
        db: &mut VTabConnection,
        signature: Option<&Signature>,
        _module: &[u8],
        _database: &[u8],
        _table: &[u8],
        _arguments: &[&[u8]],
    ) -> rusqlite::Result<(Cow<'static, CStr>, Self)> {
        guard(|| {
            let signature = *signature.expect("each function is registered with its signature");
            // SAFETY: SQLite disconnects a virtual table before it closes the connection.
            let host = unsafe { Host::new(db.handle()) }?;
            let shared = Rc::new(Shared {
                signature,
                columns: signature.columns(),
                plans: RefCell::default(),
                cache: Cache::default(),
                host,
            });
            let function = Self {
                base: Default::default(),
                shared,
                last_pinned: Weak::new(),
                row_numbers: Weak::new(),
                compilation: RefCell::default(),
            };
            Ok((c_string(&signature.schema())?.into(), function))
        })
    }

    fn best_index(&self, info: &mut IndexInfo) -> rusqlite::Result<bool> {
        guard(|| {
            let mut compilation = self.compilation.borrow_mut();
            let seen = compilation.seen(&self.shared.host, info.col_used())?;
            let Some(plan) = Plan::choose(&self.shared.columns, info, seen) else {
                return Ok(false);
            };
            let mut plans = self.shared.plans.borrow_mut();
            let number = plans
                .iter()
                .position(|known| **known == plan)
                .unwrap_or(plans.len());
            if number == plans.len() {
                plans.push(Rc::new(plan));
            }
            info.set_idx_num(number as c_int);
            Ok(true)
        })
    }

    /// A correlated subquery, and each branch of an `OR`, opens its next cursor before closing the
    /// last.
    fn open(&mut self) -> rusqlite::Result<Cursor> {
        guard(|| {
            // While only one statement runs, a cursor that is still open must be that statement's
            // own.
            let pinned = self
                .last_pinned
                .upgrade()
                .filter(|_| self.shared.host.running_statements() == 1);
            let pinned = pinned.unwrap_or_default();
            let row_numbers = self.row_numbers.upgrade().unwrap_or_default();
            self.last_pinned = Rc::downgrade(&pinned);
            self.row_numbers = Rc::downgrade(&row_numbers);
            Ok(Cursor {
                base: Default::default(),
                shared: Rc::clone(&self.shared),
                pinned,
                row_numbers,
                call: None,
            })
        })
    }
}

#[repr(C)]
pub struct Cursor {
    base: ffi::sqlite3_vtab_cursor,
    shared: Rc<Shared>,
    pinned: Rc<Pinned>,
    row_numbers: Rc<RowNumbers>,
    call: Option<Call>,
}

/// One call's rows, part way through.
struct Call {
    plan: Rc<Plan>,
    arguments: Arguments,
    rows: Box<dyn Rows>,
    first_row_number: OnceCell<u64>,
    /// A bit for each `Column` that SQLite has asked for.
    asked: Cell<u64>,
}

impl Call {
    /// SQLite hides from the plan a condition such as `lower(boundary) = 'open'`, and an argument
    /// that comes from a table too late in a join. Their mark is that it asked for an argument that
    /// the call was not given, and then went no further in any row: not to the visible columns, or
    /// not to the rest of the window.
    fn check_no_row_was_lost(&self) -> Result<()> {
        let was_asked = |column: Column| self.asked.get() >> column as u32 & 1 == 1;
        let used = || self.plan.used.iter().copied();
        let lacking =
            || used().filter(|&column| column.is_argument() && !self.arguments.has(column));
        let Some(tested) = lacking().find(|&column| was_asked(column)) else {
            return Ok(());
        };
        let visible = || used().filter(|column| !column.is_argument());
        let stopped_in_window = lacking().any(|side| WINDOW.contains(&side) && !was_asked(side));
        // An id that the call looked up need not be asked for.
        let stopped_short =
            visible().any(|column| !self.plan.takes(column)) && !visible().any(was_asked);
        if WINDOW.contains(&tested) && stopped_in_window || stopped_short {
            return Err(not_given(tested));
        }
        Ok(())
    }
}

impl Cursor {
    fn call(&self) -> Result<&Call> {
        self.call
            .as_ref()
            .ok_or_else(|| Error::new("internal error: there is no row"))
    }
}

// SAFETY: the struct is `repr(C)` and starts with `sqlite3_vtab_cursor`.
unsafe impl VTabCursor for Cursor {
    fn filter(
        &mut self,
        plan: c_int,
        _: Option<&str>,
        values: &Filters<'_>,
    ) -> rusqlite::Result<()> {
        guard(|| {
            self.call = None;
            let Shared {
                signature,
                plans,
                cache,
                host,
                ..
            } = &*self.shared;
            let plan = Rc::clone(&plans.borrow()[plan as usize]);
            let Some(arguments) = Arguments::parse(host, signature, &plan, values.iter())? else {
                return Ok(());
            };
            let snapshot = self
                .pinned
                .get_or(&arguments.key, || cache.current(host, &arguments.key))?;
            let rows: Box<dyn Rows> = match signature.yields {
                Yields::InvalidRows => Box::new(InvalidRows::start(&snapshot)?),
                Yields::Gaps => Box::new(GapRows::start(snapshot, &arguments, host)?),
                Yields::BoxPairs | Yields::ShapePairs => {
                    Box::new(PairRows::start(snapshot, &arguments)?)
                }
            };
            self.call = Some(Call {
                plan,
                arguments,
                rows,
                first_row_number: OnceCell::new(),
                asked: Cell::new(0),
            });
            Ok(())
        })
    }

    fn next(&mut self) -> rusqlite::Result<()> {
        guard(|| {
            let Some(call) = &mut self.call else {
                return Ok(());
            };
            call.rows.advance()?;
            if call.rows.is_done() {
                call.check_no_row_was_lost()
            } else {
                Ok(())
            }
        })
    }

    fn eof(&self) -> bool {
        self.call.as_ref().is_none_or(|call| call.rows.is_done())
    }

    fn column(&self, context: &mut Context, position: c_int) -> rusqlite::Result<()> {
        guard(|| {
            let call = self.call()?;
            let column = self.shared.columns[position as usize];
            call.asked.set(call.asked.get() | 1 << column as u32);
            let value = if column.is_argument() {
                call.arguments.value(column)
            } else {
                call.rows.value(column, &self.shared.host)?
            };
            Ok(context.set_result(&ToSqlOutput::Borrowed(value))?)
        })
    }

    fn rowid(&self) -> rusqlite::Result<i64> {
        guard(|| {
            let call = self.call()?;
            // To be asked for a rowid is the mark of a branch.
            if call.plan.may_have_lost_the_boundary && !call.arguments.has(Column::Boundary) {
                return Err(not_given(Column::Boundary));
            }
            let (place, places) = call.rows.place();
            let range = || {
                self.row_numbers
                    .range(call.arguments.identity(&self.shared.columns), places)
            };
            let first = get_or_try(&call.first_row_number, range)?;
            Ok(first.wrapping_add(place).cast_signed())
        })
    }
}
