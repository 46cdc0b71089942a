//! A loadable SQLite extension with the table-valued functions of docs/sqlite.md.
//!
//! A query goes down through three folders: `call` (SQLite's callbacks, the arguments and the
//! rows), `index` (keeps an index true to its tables) and `table` (finds and reads one table).

mod call;
mod error;
mod host;
mod index;
mod number;
mod table;

use std::ffi::{c_char, c_int};

use rusqlite::vtab::Module;
use rusqlite::{Connection, ffi};

const MODULE: Module<'static, call::Function> = Module::eponymous_only_module();

/// The entry point that SQLite tries first, whatever the file is called.
///
/// # Safety
///
/// The arguments must be those that SQLite passes to an extension's entry point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sqlite3_extension_init(
    db: *mut ffi::sqlite3,
    message: *mut *mut c_char,
    api: *mut ffi::sqlite3_api_routines,
) -> c_int {
    // SAFETY: the caller's promise is the one that `extension_init2` asks for.
    std::panic::catch_unwind(|| unsafe { Connection::extension_init2(db, message, api, register) })
        .unwrap_or(ffi::SQLITE_ERROR)
}

fn register(connection: Connection) -> rusqlite::Result<bool> {
    for signature in call::FUNCTIONS {
        connection.create_module(signature.name, &MODULE, Some(signature))?;
    }
    // SAFETY: the host is dropped before SQLite goes on.
    error::guard(|| unsafe { host::Host::new(connection.handle()) })?.register_scan();
    Ok(false)
}
