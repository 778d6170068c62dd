//! The loop that every conversion shares: runs of ASCII, blocks of other text, and both ends.

use super::ascii::{self, Unit};
use super::vector::{Cpu, Vector};

/// Converts one vector at a time, storing at most `ROOM` units for it.
pub trait Kernel<const ROOM: usize> {
    type From: Unit;
    type To: Unit;

    /// Converts the start of `block`, and returns the units read and written, or `None` to give
    /// up. A zero that is read must give one unit, since that is how padding is taken off again.
    fn step(&mut self, cpu: Cpu, block: Vector, room: &mut [Self::To; ROOM]) -> Option<Step>;

    /// Converts the rest of the text, from the block at which `step` gave up.
    fn finish(&self, _source: &[Self::From], _out: &mut [Self::To]) -> Option<usize> {
        None
    }
}

/// Units read, and units written.
pub type Step = (usize, usize);

/// Returns the units written, or `None` if they do not fit or the kernel refuses the text.
#[inline(always)]
pub fn drive<const ROOM: usize, K: Kernel<ROOM>>(
    cpu: Cpu,
    mut kernel: K,
    mut source: &[K::From],
    mut out: &mut [K::To],
) -> Option<usize> {
    let (capacity, block_units) = (out.len(), size_of::<Vector>() / size_of::<K::From>());
    'runs: loop {
        let run = ascii::copy(cpu, source, out);
        (source, out) = (&source[run..], &mut out[run..]);
        if source.is_empty() {
            return Some(capacity - out.len());
        }
        loop {
            let (Some(block), Some(room)) = (source.get(..block_units), out.first_chunk_mut())
            else {
                break 'runs;
            };
            let block = K::From::load(cpu, block);
            let Some((read, written)) = kernel.step(cpu, block, room) else {
                return Some(capacity - out.len() + kernel.finish(source, out)?);
            };
            (source, out) = (&source[read..], &mut out[written..]);
            // Text that keeps its length is likely to start a run of ASCII.
            if read == written {
                break;
            }
        }
    }

    // Near the end of either slice, the block is padded, or the step stores into spare room.
    while !source.is_empty() {
        let mut spare = None;
        let room = match out.first_chunk_mut() {
            Some(room) => room,
            None => spare.insert([K::To::default(); ROOM]),
        };
        let Some((read, written)) = kernel.step(cpu, K::From::load(cpu, source), room) else {
            return Some(capacity - out.len() + kernel.finish(source, out)?);
        };
        let padding = read.saturating_sub(source.len());
        let (filled, rest) = out.split_at_mut_checked(written - padding)?;
        if let Some(spare) = &spare {
            filled.copy_from_slice(&spare[..filled.len()]);
        }
        (source, out) = (&source[read - padding..], rest);
    }
    Some(capacity - out.len())
}
