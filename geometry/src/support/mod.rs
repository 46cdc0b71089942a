//! Small general structures that take their memory from a [`Work`](crate::Work), and so can fail.

mod box_tree;
mod lists;
mod numbering;
mod partition;

pub use box_tree::BoxTree;
pub use lists::Lists;
pub use numbering::Numbering;
pub use partition::Partition;
