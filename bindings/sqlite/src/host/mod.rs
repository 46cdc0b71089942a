//! The host's connection, with the few calls that rusqlite does not wrap.

mod scan;

use std::ffi::{CStr, CString, c_char, c_int};
use std::ops::{ControlFlow, Deref};
use std::ptr;

use rusqlite::{Connection, ffi};

use crate::error::{Error, Result};
pub use scan::Row;

pub struct Host {
    db: *mut ffi::sqlite3,
    connection: Connection,
}

impl Host {
    /// # Safety
    ///
    /// `db` must stay open for as long as the `Host` and its `Statement`s live.
    pub unsafe fn new(db: *mut ffi::sqlite3) -> Result<Self> {
        // SAFETY: `db` is open, and a connection made this way does not close it.
        let connection = unsafe { Connection::from_handle(db) }?;
        Ok(Self { db, connection })
    }

    /// A number that changes with each commit to `schema` by any connection, or `None` while the
    /// content can change without it. It is only current inside a read transaction.
    pub fn committed_version(&self, schema: &CStr) -> Option<u32> {
        let mut version = 0_u32;
        let mut vfs: *mut ffi::sqlite3_vfs = ptr::null_mut();
        // SAFETY: the connection is open, each opcode gets the type it writes, and a VFS has a
        // name.
        let reliable = unsafe {
            let control = |opcode, out| {
                ffi::sqlite3_file_control(self.db, schema.as_ptr(), opcode, out) == ffi::SQLITE_OK
            };
            ffi::sqlite3_txn_state(self.db, schema.as_ptr()) != ffi::SQLITE_TXN_WRITE
                && control(ffi::SQLITE_FCNTL_DATA_VERSION, (&raw mut version).cast())
                && control(ffi::SQLITE_FCNTL_VFS_POINTER, (&raw mut vfs).cast())
                // sqlite3_deserialize swaps in another database and starts the count again.
                && vfs.as_ref().is_some_and(|vfs| CStr::from_ptr(vfs.zName) != c"memdb")
        };
        reliable.then_some(version)
    }

    /// How many statements have started and not finished. Open blob handles, which have no SQL, are
    /// left out.
    pub fn running_statements(&self) -> usize {
        // SAFETY: the statements are live.
        let is_running = |&statement: &*mut ffi::sqlite3_stmt| unsafe {
            ffi::sqlite3_stmt_busy(statement) != 0 && !ffi::sqlite3_sql(statement).is_null()
        };
        self.statements().filter(is_running).count()
    }

    /// Whether SQLite is compiling a statement that it began after `marker` was made.
    pub fn is_compiling_since(&self, marker: &Statement) -> bool {
        // SAFETY: the statements are live. One gets its SQL when it has been compiled.
        let is_compiling = |statement| unsafe {
            ffi::sqlite3_stmt_busy(statement) == 0 && ffi::sqlite3_sql(statement).is_null()
        };
        let mut newer = self.statements().take_while(|&other| other != marker.0);
        newer.any(is_compiling)
    }

    /// The connection's statements, newest first.
    fn statements(&self) -> impl Iterator<Item = *mut ffi::sqlite3_stmt> {
        let mut statement = ptr::null_mut();
        std::iter::from_fn(move || {
            // SAFETY: SQLite holds the connection's mutex during a callback, so the list is still.
            statement = unsafe { ffi::sqlite3_next_stmt(self.db, statement) };
            (!statement.is_null()).then_some(statement)
        })
    }

    pub fn statement(&self, sql: &str) -> Result<Statement> {
        let sql = c_string(sql)?;
        let mut statement = ptr::null_mut();
        // SAFETY: the connection is open and the text ends in a NUL.
        unsafe {
            match ffi::sqlite3_prepare_v2(
                self.db,
                sql.as_ptr(),
                -1,
                &mut statement,
                ptr::null_mut(),
            ) {
                ffi::SQLITE_OK => Ok(Statement(statement)),
                code => Err(last_error(self.db, code)),
            }
        }
    }

    /// A progress callback that stops the library's work on `sqlite3_interrupt`.
    pub fn interrupt_check(&self) -> Result<impl Fn(f64) -> ControlFlow<()> + Sync> {
        // Before 3.41, running a statement is the only way to learn of it.
        let probe = self.statement("SELECT 1")?;
        Ok(move |_| {
            if probe.run().is_ok() {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        })
    }

    /// Writes to SQLite's log, which is the only way to tell the user of what is not an error.
    pub fn warn(&self, message: &str) {
        self.log(ffi::SQLITE_WARNING, message);
    }

    pub fn note(&self, message: &str) {
        self.log(ffi::SQLITE_NOTICE, message);
    }

    fn log(&self, code: c_int, message: &str) {
        if let Ok(message) = c_string(message) {
            // SAFETY: the format takes one string, and both end in a NUL.
            unsafe { ffi::sqlite3_log(code, c"boxpairs: %s".as_ptr(), message.as_ptr()) };
        }
    }
}

impl Deref for Host {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        &self.connection
    }
}

/// A prepared statement. Unlike rusqlite's it can outlive a call.
pub struct Statement(*mut ffi::sqlite3_stmt);

// SAFETY: a progress callback must be `Sync` but runs only on the calling thread; nothing else
// shares a statement.
unsafe impl Sync for Statement {}

/// Where the values of a column of results are stored.
pub struct Origin {
    pub schema: String,
    pub table: String,
    pub column: String,
}

impl Statement {
    /// Runs it for its side effects.
    pub fn run(&self) -> Result<()> {
        // SAFETY: the statement is live until drop. Resetting it returns the step's error, if any.
        unsafe {
            ffi::sqlite3_step(self.0);
            match ffi::sqlite3_reset(self.0) {
                ffi::SQLITE_OK => Ok(()),
                code => Err(last_error(ffi::sqlite3_db_handle(self.0), code)),
            }
        }
    }

    /// Whether SQLite had to compile the statement again, as it does after a schema change or a
    /// `DETACH`.
    pub fn was_recompiled(&self) -> bool {
        // SAFETY: the statement is live until drop.
        unsafe { ffi::sqlite3_stmt_status(self.0, ffi::SQLITE_STMTSTATUS_REPREPARE, 0) != 0 }
    }

    /// `None` for an expression, or if this SQLite was built without the means to tell.
    pub fn origin(&self, column: usize) -> Option<Origin> {
        let column = column as c_int;
        // SAFETY: the statement is live, the option says that the three functions exist, and each
        // gives NULL or a string.
        unsafe {
            (ffi::sqlite3_compileoption_used(c"ENABLE_COLUMN_METADATA".as_ptr()) != 0)
                .then_some(())?;
            Some(Origin {
                schema: owned(ffi::sqlite3_column_database_name(self.0, column))?,
                table: owned(ffi::sqlite3_column_table_name(self.0, column))?,
                column: owned(ffi::sqlite3_column_origin_name(self.0, column))?,
            })
        }
    }
}

impl Drop for Statement {
    fn drop(&mut self) {
        // SAFETY: the statement is ours, and is not used again.
        unsafe { ffi::sqlite3_finalize(self.0) };
    }
}

/// # Safety
///
/// `text` must be NULL or end in a NUL.
unsafe fn owned(text: *const c_char) -> Option<String> {
    // SAFETY: the caller's promise.
    let text = (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) })?;
    Some(text.to_string_lossy().into_owned())
}

/// # Safety
///
/// `db` must be open.
unsafe fn last_error(db: *mut ffi::sqlite3, code: c_int) -> Error {
    // SAFETY: the caller's promise, and SQLite gives NULL or a string.
    Error::with_code(
        code,
        unsafe { owned(ffi::sqlite3_errmsg(db)) }.unwrap_or_default(),
    )
}

pub fn c_string(text: &str) -> Result<CString> {
    CString::new(text).map_err(|_| Error::new("a name holds a NUL character"))
}

/// Quotes a name for use in SQL.
pub fn quote(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
