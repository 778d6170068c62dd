//! Where every owner's memory comes from.

mod block;
pub mod lock;
pub mod pool;

pub(crate) use block::{ALIGN, Block};
