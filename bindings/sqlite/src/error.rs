//! Errors on their way to SQLite, and the guard that keeps a panic from reaching it.

use std::ffi::c_int;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rusqlite::ffi;

pub type Result<T> = std::result::Result<T, Error>;
/// A value, or what is wrong with the row that should hold it.
pub type Checked<T> = std::result::Result<T, String>;

/// A message with SQLite's result code, so that a host can still tell a busy file or an interrupt
/// from bad input.
#[derive(Debug)]
pub struct Error {
    code: c_int,
    message: String,
}

impl Error {
    pub fn new(message: impl Into<String>) -> Self {
        Self::with_code(ffi::SQLITE_ERROR, message)
    }

    pub fn with_code(code: c_int, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
        }
    }
}

pub fn row_fault(table: &str, id: i64, fault: &str) -> Error {
    Error::new(format!("row {id} of '{table}': {fault}"))
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        Self::with_code(
            error
                .sqlite_error()
                .map_or(ffi::SQLITE_ERROR, |cause| cause.extended_code),
            error.to_string(),
        )
    }
}

impl From<boxpairs::Error> for Error {
    fn from(error: boxpairs::Error) -> Self {
        let code = match error {
            boxpairs::Error::OutOfMemory => ffi::SQLITE_NOMEM,
            boxpairs::Error::Cancelled => ffi::SQLITE_INTERRUPT,
            _ => ffi::SQLITE_ERROR,
        };
        Self::with_code(code, error.to_string())
    }
}

impl From<std::collections::TryReserveError> for Error {
    fn from(_: std::collections::TryReserveError) -> Self {
        boxpairs::Error::OutOfMemory.into()
    }
}

/// Makes an error of a panic, which in a callback would abort the host.
#[inline]
pub fn catch<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|_| Err(Error::new("internal error")))
}

/// Runs the body of a virtual table's callback.
#[inline]
pub fn guard<T>(body: impl FnOnce() -> Result<T>) -> rusqlite::Result<T> {
    const PREFIX: &str = "boxpairs: ";
    catch(body).map_err(|Error { code, message }| {
        // An error from a view that itself calls boxpairs has the prefix already.
        let message = format!("{PREFIX}{}", message.trim_start_matches(PREFIX));
        rusqlite::Error::SqliteFailure(ffi::Error::new(code), Some(message))
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_becomes_an_sql_error() {
        let error = super::guard::<()>(|| panic!("a bug")).unwrap_err();
        assert_eq!(error.to_string(), "boxpairs: internal error");
    }
}
