//! Why a run ends early. Each kind has its own exit status.

use std::io;

pub enum Failure {
    Usage(String),
    Run(String),
    /// The reader of the output has all it wants.
    ClosedPipe,
}

impl Failure {
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Usage(message.into())
    }
}

impl From<lexopt::Error> for Failure {
    fn from(error: lexopt::Error) -> Self {
        Self::Usage(error.to_string())
    }
}

impl From<boxpairs::Error> for Failure {
    fn from(error: boxpairs::Error) -> Self {
        match error {
            boxpairs::Error::InvalidArgument(..) => Self::Usage(error.to_string()),
            _ => Self::Run(error.to_string()),
        }
    }
}

/// Only for writing: readers word their own errors.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Run(format!("cannot write the output: {error}")),
        }
    }
}

/// Only for writing, as above.
impl From<rusqlite::Error> for Failure {
    fn from(error: rusqlite::Error) -> Self {
        Self::Run(format!("cannot write the GeoPackage: {error}"))
    }
}

impl From<boxpairs_geometry::Error> for Failure {
    fn from(error: boxpairs_geometry::Error) -> Self {
        Self::Run(format!("cannot write a geometry: {error}"))
    }
}
