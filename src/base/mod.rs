//! What every engine needs and that knows nothing of boxes: memory, jobs, sorting, errors and
//! counting work.

#[allow(unsafe_code)]
mod array;
mod boxed;
mod error;
mod id_lists;
mod job;
mod sets;
mod settings;
mod sort;
mod work;

pub(crate) use array::{Array, Image, Line};
pub(crate) use boxed::Boxed;
#[cfg(feature = "capi")]
pub(crate) use boxpairs_memory::default_memory_limit;
pub(crate) use boxpairs_memory::{Buf, Failure, Fallible, share};
pub(crate) use error::{Cause, position};
pub use error::{Detail, Error, Fault};
pub(crate) use id_lists::IdLists;
pub(crate) use job::Job;
pub(crate) use sets::Sets;
pub use sets::{MAX_BOXES, Set};
pub use settings::Tuning;
pub(crate) use settings::{Progress, Settings};
pub(crate) use sort::sort_by_key;
pub(crate) use work::Context;
