//! Tells whether a table can have changed since it was read.
//!
//! SQLite's update, commit and rollback hooks have one slot each, which belongs to the host, so
//! this asks instead. Commits show in a database's version. Changes of schema and swapped
//! attachments make SQLite recompile a statement. Uncommitted writes and their rollbacks show
//! nowhere, so nothing read during a write transaction is vouched for.

use std::ffi::CString;

use crate::error::Result;
use crate::host::{Host, Statement, c_string, quote};
use crate::table::Source;

pub struct Watch {
    /// Running it also starts the read transactions that bring the versions up to date.
    probe: Statement,
    versions: Vec<(CString, u32)>,
}

impl Watch {
    /// Call this before reading the sources. `None` means that a change could go unseen.
    pub fn start(host: &Host, sources: &[Source]) -> Result<Option<Self>> {
        let dirty_reads = host.query_row("PRAGMA read_uncommitted", [], |row| row.get(0))?;
        if dirty_reads || sources.iter().any(|source| source.computed) {
            return Ok(None);
        }
        let mut schemas: Vec<&String> = sources
            .iter()
            .flat_map(|source| &source.depends_on)
            .collect();
        schemas.sort();
        schemas.dedup();

        let reads: Vec<_> = schemas
            .iter()
            .map(|name| format!("SELECT 1 FROM {}.sqlite_master", quote(name)))
            .collect();
        let probe = host.statement(&format!("{} LIMIT 0", reads.join(" UNION ALL ")))?;
        probe.run()?;

        let mut versions = Vec::new();
        for schema in schemas {
            let schema = c_string(schema)?;
            let Some(version) = host.committed_version(&schema) else {
                return Ok(None);
            };
            versions.push((schema, version));
        }
        Ok(Some(Self { probe, versions }))
    }

    /// A probe that fails counts as a change: reading the table again then reports the cause.
    pub fn is_unchanged(&self, host: &Host) -> bool {
        self.probe.run().is_ok()
            && !self.probe.was_recompiled()
            && self
                .versions
                .iter()
                .all(|(schema, version)| host.committed_version(schema) == Some(*version))
    }
}
