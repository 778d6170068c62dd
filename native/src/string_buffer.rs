use crate::{Buffer, Error, MAX_BYTES, MAX_STRINGS, Result, SmallString, table, within};
use alloc::vec::Vec;
use core::ffi::c_char;
use core::{iter, ptr};

const ENTRY: usize = size_of::<*mut c_char>();
/// Growth below this many bytes never starts a sweep.
const SWEEP_SLACK: usize = 4096;

/// A growable `char **`, closed by NULL, that owns its strings.
///
/// C may swap, repeat, advance or replace entries, so removing one says nothing about whether its
/// string is still in use. Strings are freed by [`StringBuffer::sweep`], which looks.
pub struct StringBuffer {
    table: Buffer,
    owned: Vec<Owned>,
    /// The owned text with its terminators, which is what the limit counts.
    text_bytes: usize,
    /// The owned strings' footprint, now and after the last sweep.
    footprint: usize,
    swept_footprint: usize,
    /// Whether an entry has been removed or replaced since the last sweep.
    stale: bool,
}

struct Owned {
    string: SmallString,
    text_bytes: u32,
    reachable: bool,
}

impl StringBuffer {
    /// An empty buffer whose table holds `inline` entries before it moves, and `capacity` at most.
    pub fn new(inline: usize, capacity: usize) -> Result<Self> {
        Buffer::with_tail(ENTRY, inline, within(capacity, MAX_STRINGS)?, ENTRY).map(Self::around)
    }

    fn around(table: Buffer) -> Self {
        Self {
            table,
            owned: Vec::new(),
            text_bytes: 0,
            footprint: 0,
            swept_footprint: 0,
            stale: false,
        }
    }

    /// Adds copies of `count` terminated strings that lie end to end in `packed`: all or none.
    pub fn append_packed(&mut self, packed: &[u8], count: usize) -> Result<()> {
        if table::count_nuls(packed) != count || packed.last().is_some_and(|&last| last != 0) {
            return Err(Error::Invalid);
        }
        self.append(packed.split(|&byte| byte == 0), count, packed.len())
    }

    /// Shrinks, or grows with separate copies of `fill`.
    pub fn resize(&mut self, length: usize, fill: &[u8]) -> Result<()> {
        let Some(count) = length.checked_sub(self.table.len()) else {
            // All entries past the length are NULL, so growing in place never shows a stale one.
            let old_length = self.table.len();
            let (entries, _) = self.table.block_mut().split_table(old_length);
            entries[length..].fill(ptr::null_mut());
            self.stale = true;
            return self.table.commit(length);
        };
        let bytes = count.saturating_mul(SmallString::check(fill)?.len() + 1);
        self.append(iter::repeat(fill), count, bytes)
    }

    /// Points the entry at `index` to a copy of `text`.
    pub fn set(&mut self, index: usize, text: &[u8]) -> Result<()> {
        if index >= self.table.len() {
            return Err(Error::Invalid);
        }
        let first = self.own(iter::once(SmallString::check(text)?), 1, text.len() + 1)?;
        self.point_at_owned(index, first);
        self.stale = true;
        Ok(())
    }

    fn append<'a>(
        &mut self,
        items: impl Iterator<Item = &'a [u8]>,
        count: usize,
        bytes: usize,
    ) -> Result<()> {
        let start = self.table.len();
        if count > self.table.capacity() - start {
            return Err(Error::NoRoom);
        }
        let first = self.own(items, count, bytes)?;
        // The table grows last, so that no failure leaves it moved.
        if let Err(error) = self.table.reserve(start + count) {
            self.disown_from(first);
            return Err(error);
        }
        self.point_at_owned(start, first);
        self.close_at(start + count)
    }

    /// Copies `count` items, of `bytes` in all, to the end of `owned`; returns where they start.
    fn own<'a>(
        &mut self,
        items: impl Iterator<Item = &'a [u8]>,
        count: usize,
        bytes: usize,
    ) -> Result<usize> {
        within(self.text_bytes.saturating_add(bytes), MAX_BYTES)?;
        self.owned.try_reserve(count)?;
        let first = self.owned.len();
        for item in items.take(count) {
            let string = SmallString::place(item, None).inspect_err(|_| self.disown_from(first))?;
            self.text_bytes += item.len() + 1;
            self.footprint += string.footprint();
            self.owned.push(Owned {
                string,
                text_bytes: item.len() as u32 + 1,
                reachable: false,
            });
        }
        Ok(first)
    }

    fn disown_from(&mut self, first: usize) {
        for owned in self.owned.drain(first..) {
            self.text_bytes -= owned.text_bytes as usize;
            self.footprint -= owned.string.footprint();
        }
    }

    /// Points the entries from `index` on at the owned strings from `first` on.
    fn point_at_owned(&mut self, index: usize, first: usize) {
        let strings = &self.owned[first..];
        let (entries, _) = self.table.block_mut().split_table(index + strings.len());
        for (entry, owned) in entries[index..].iter_mut().zip(strings) {
            *entry = owned.string.as_ptr();
        }
    }

    fn close_at(&mut self, length: usize) -> Result<()> {
        self.table.commit(length)?;
        self.table.block_mut().split_table(length + 1).0[length] = ptr::null_mut();
        Ok(())
    }

    /// Frees the strings that no entry points into. Unless `thorough`, it waits until there is
    /// enough to gain, so that calling it after every change takes amortised logarithmic time.
    pub fn sweep(&mut self, thorough: bool) {
        let length = self.table.len();
        let worthwhile = self.owned.len() > 2 * length
            || self.footprint > 2 * self.swept_footprint + SWEEP_SLACK;
        if !(self.stale && (thorough || worthwhile)) {
            return;
        }
        self.owned.sort_unstable_by_key(|o| o.string.as_ptr());
        for &entry in &self.table.block().pointers()[..length] {
            let after = self.owned.partition_point(|o| o.string.as_ptr() <= entry);
            if let Some(owned) = self.owned[..after].last_mut() {
                let offset = entry.addr() - owned.string.as_ptr().addr();
                owned.reachable |= offset <= owned.string.room();
            }
        }
        let mut kept = 0;
        for index in 0..self.owned.len() {
            if core::mem::take(&mut self.owned[index].reachable) {
                self.owned.swap(kept, index);
                kept += 1;
            }
        }
        self.disown_from(kept);
        self.swept_footprint = self.footprint;
        self.stale = false;
    }

    /// The strings in the table's present order, up to the first NULL.
    pub fn iter(&self) -> impl Iterator<Item = &[u8]> + Clone {
        // SAFETY: each entry points into a string that no sweep has freed, unless C or unsafe
        // code has replaced it, and then that code vouches for it.
        unsafe { table::strings(&self.table.block().pointers()[..self.table.len()]) }
    }

    /// An independent copy of what [`StringBuffer::iter`] gives, with the same room and capacity.
    pub fn try_clone(&self) -> Result<Self> {
        let mut copy = Self::around(self.table.empty_sibling()?);
        let bytes = self.iter().map(|item| item.len() + 1).sum();
        copy.append(self.iter(), self.iter().count(), bytes)?;
        Ok(copy)
    }

    /// The table of pointers, without its closing NULL.
    pub fn table(&self) -> &Buffer {
        &self.table
    }

    /// The memory that the table and the strings take up.
    pub fn footprint(&self) -> usize {
        self.table.footprint() + self.owned.len() * size_of::<Owned>() + self.footprint
    }
}
