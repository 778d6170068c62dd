//! Where every owner's memory comes from.

mod block;
mod lock;
mod pool;

pub(crate) use block::{ALIGN, Block};
