//! Goes through the rows of a table as fast as SQLite can.
//!
//! Stepping out of a statement and back in costs more than finding the row does. So where it can, a
//! scan has SQLite call a function with each row, from a statement that returns none.

use std::ffi::{CStr, c_int};
use std::{ptr, slice};

use rusqlite::ffi;
use rusqlite::types::ValueRef;

use super::{Host, last_error};
use crate::error::{Result, catch};

/// The function does nothing without a pointer of this type, which SQL cannot make.
const FUNCTION: &CStr = c"boxpairs_internal_row";

pub struct Row<'a>(&'a [*mut ffi::sqlite3_value]);

struct Visitor<'a> {
    visit: &'a mut dyn FnMut(Row<'_>) -> Result<()>,
    outcome: Result<()>,
}

impl Host {
    pub fn register_scan(&self) {
        let name = FUNCTION.as_ptr();
        let flags = ffi::SQLITE_UTF8 | ffi::SQLITE_DIRECTONLY;
        // SAFETY: the connection is open. If this fails, an earlier load's function stays, or scans
        // do without one.
        unsafe {
            ffi::sqlite3_create_function_v2(
                self.db,
                name,
                -1,
                flags,
                ptr::null_mut(),
                Some(call),
                None,
                None,
                None,
            )
        };
    }

    /// Visits each row of `table` in the order of the first of `columns`. All the names are quoted.
    pub fn scan(
        &self,
        table: &str,
        columns: &[String],
        first_is_rowid: bool,
        visit: &mut dyn FnMut(Row<'_>) -> Result<()>,
    ) -> Result<()> {
        // Without the `t.`, SQLite would take a quoted name that matches no column for a string.
        let list = columns
            .iter()
            .map(|column| format!("t.{column}"))
            .collect::<Vec<_>>()
            .join(", ");
        let function = FUNCTION.to_string_lossy();
        let rowid = &columns[0];
        let calls =
            format!("SELECT t.{rowid} FROM {table} t NOT INDEXED WHERE {function}(?1, {list})");
        // Only a table that is stored in that order meets the condition in it. And a host may
        // forbid the function.
        if first_is_rowid
            && let Ok(select) = self.statement(&format!("SELECT * FROM ({calls}) t ORDER BY 1"))
        {
            let mut visitor = Visitor {
                visit,
                outcome: Ok(()),
            };
            // SAFETY: the statement is live, and does not run again once the visitor has gone.
            unsafe {
                ffi::sqlite3_bind_pointer(
                    select.0,
                    1,
                    (&raw mut visitor).cast(),
                    FUNCTION.as_ptr(),
                    None,
                )
            };
            let ran = select.run();
            return visitor.outcome.and(ran);
        }

        let select = self.statement(&format!("SELECT {list} FROM {table} t ORDER BY 1"))?;
        let mut values = vec![ptr::null_mut(); columns.len()];
        loop {
            // SAFETY: the statement is live and has these columns.
            unsafe {
                match ffi::sqlite3_step(select.0) {
                    ffi::SQLITE_ROW => {}
                    ffi::SQLITE_DONE => return Ok(()),
                    code => return Err(last_error(self.db, code)),
                }
                (0..)
                    .zip(&mut values)
                    .for_each(|(at, value)| *value = ffi::sqlite3_column_value(select.0, at));
            }
            visit(Row(&values))?;
        }
    }
}

/// Its result is NULL, so that the statement passes over the row.
unsafe extern "C" fn call(
    context: *mut ffi::sqlite3_context,
    count: c_int,
    values: *mut *mut ffi::sqlite3_value,
) {
    // SAFETY: SQLite passes `count` values, and a pointer of this type is the visitor of a scan
    // that is waiting.
    unsafe {
        // Checking the pointer's type compares strings, so it is done for the first row alone.
        let mut pointer = ffi::sqlite3_get_auxdata(context, 0);
        if pointer.is_null() && count > 0 {
            pointer = ffi::sqlite3_value_pointer(*values, FUNCTION.as_ptr());
            ffi::sqlite3_set_auxdata(context, 0, pointer, None);
        }
        if let Some(visitor) = pointer.cast::<Visitor<'_>>().as_mut() {
            let row = Row(slice::from_raw_parts(values.add(1), count as usize - 1));
            let Err(error) = catch(|| (visitor.visit)(row)) else {
                return;
            };
            visitor.outcome = Err(error);
        }
        ffi::sqlite3_result_error(
            context,
            c"boxpairs: this function is for the extension's own use".as_ptr(),
            -1,
        );
    }
}

impl<'a> Row<'a> {
    #[inline(always)]
    pub fn value(&self, column: usize) -> Result<ValueRef<'a>> {
        let value = self.0[column];
        // SAFETY: SQLite holds the connection's mutex during a callback, which protects the value.
        // Its bytes last as long as the row, since it is only ever read as its own type.
        unsafe {
            let bytes = |start: *const u8| match ffi::sqlite3_value_bytes(value) as usize {
                0 => Ok(&[][..]),
                _ if start.is_null() => Err(boxpairs::Error::OutOfMemory),
                length => Ok(slice::from_raw_parts(start, length)),
            };
            Ok(match ffi::sqlite3_value_type(value) {
                ffi::SQLITE_INTEGER => ValueRef::Integer(ffi::sqlite3_value_int64(value)),
                ffi::SQLITE_FLOAT => ValueRef::Real(ffi::sqlite3_value_double(value)),
                ffi::SQLITE_TEXT => ValueRef::Text(bytes(ffi::sqlite3_value_text(value))?),
                ffi::SQLITE_BLOB => ValueRef::Blob(bytes(ffi::sqlite3_value_blob(value).cast())?),
                _ => ValueRef::Null,
            })
        }
    }
}
