use crate::memory::Block;
use crate::text::find_nul;
use crate::{Error, MAX_BYTES, MAX_STRINGS, Result, SmallString, table, within};
use alloc::vec::Vec;
use core::cell::Cell;
use core::ffi::{CStr, c_char};
use core::slice;

/// An owned `char **`, closed by NULL. C may rearrange the table: what the array frees does not
/// depend on it.
pub struct CStringArray {
    /// The table, then any text that was copied.
    block: Block,
    length: usize,
    adopted: Vec<SmallString>,
    /// Whether C may have seen the table or the text. Until then, the strings lie end to end in
    /// the table's order, so their addresses tell their lengths.
    is_exposed: Cell<bool>,
}

impl CStringArray {
    fn with_room(length: usize, text_bytes: usize) -> Result<Self> {
        let table_bytes = (within(length, MAX_STRINGS)? + 1) * size_of::<*mut c_char>();
        Ok(Self {
            block: Block::heap(table_bytes + within(text_bytes, MAX_BYTES)?, &[])?,
            length,
            adopted: Vec::new(),
            is_exposed: Cell::new(false),
        })
    }

    /// Copies `length` terminated strings that lie end to end in `packed`.
    pub fn from_packed(packed: &[u8], length: usize) -> Result<Self> {
        let mut array = Self::with_room(length, packed.len())?;
        let base = array.text_start();
        let (table, text) = array.block.split_table(length + 1);
        text.copy_from_slice(packed);
        table::build(packed, base, table)?;
        Ok(array)
    }

    /// Copies strings that have no terminator. [`Error::Nul`] gives a position within its item.
    pub fn from_items<'a>(items: impl Iterator<Item = &'a [u8]> + Clone) -> Result<Self> {
        let (length, bytes) = items.clone().fold((0, 0usize), |(length, bytes), item| {
            (length + 1, bytes.saturating_add(item.len() + 1))
        });
        let mut array = Self::with_room(length, bytes)?;
        let base = array.text_start();
        let (table, text) = array.block.split_table(length + 1);
        let mut end = 0;
        for (entry, item) in table[..length].iter_mut().zip(items.clone()) {
            *entry = base.wrapping_add(end);
            let place = text.get_mut(end..end + item.len());
            place.ok_or(Error::Invalid)?.copy_from_slice(item);
            end += item.len() + 1;
        }
        // A clone of `items` may give other items, and `Strings` relies on a full table and text.
        if end != text.len() || table[..length].last().is_some_and(|last| last.is_null()) {
            return Err(Error::Invalid);
        }
        // One pass over all the text is faster than a scan of each short item.
        if table::count_nuls(text) != length {
            let position = items.filter_map(find_nul).next();
            return Err(position.map_or(Error::Invalid, Error::Nul));
        }
        Ok(array)
    }

    /// Takes over strings without copying them. On failure, `strings` has not been advanced.
    pub fn adopt(strings: &mut impl ExactSizeIterator<Item = SmallString>) -> Result<Self> {
        let mut array = Self::with_room(strings.len(), 0)?;
        array.adopted.try_reserve_exact(array.length)?;
        array.is_exposed.set(true);
        let (table, _) = array.block.split_table(array.length);
        for (entry, string) in table.iter_mut().zip(strings) {
            *entry = string.as_ptr();
            array.adopted.push(string);
        }
        Ok(array)
    }

    fn text_start(&self) -> *mut c_char {
        let table = self.block.as_ptr().cast::<*mut c_char>();
        table.wrapping_add(self.length + 1).cast()
    }

    /// The address for C. From here on, [`CStringArray::iter`] measures each string.
    #[inline]
    pub fn as_ptr(&self) -> *mut *mut c_char {
        self.is_exposed.set(true);
        self.block.as_ptr().cast()
    }

    /// The number of entries, without the closing NULL.
    pub fn len(&self) -> usize {
        self.length
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// The strings in the table's present order, up to the first NULL.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = &[u8]> + Clone {
        Strings {
            array: self,
            index: 0,
        }
    }

    /// An independent copy of what [`CStringArray::iter`] gives.
    pub fn try_clone(&self) -> Result<Self> {
        Self::from_items(self.iter())
    }

    /// The memory that the array takes up, with its adopted strings.
    pub fn footprint(&self) -> usize {
        let adopted = |string: &SmallString| size_of::<SmallString>() + string.footprint();
        self.block.footprint() + self.adopted.iter().map(adopted).sum::<usize>()
    }
}

/// Looks at the array afresh for each string, since it may be exposed part of the way through.
#[derive(Clone)]
struct Strings<'a> {
    array: &'a CStringArray,
    index: usize,
}

impl<'a> Strings<'a> {
    /// How many strings have another after them.
    #[inline]
    fn inner_length(&self) -> usize {
        self.array.length.saturating_sub(1)
    }

    /// # Safety
    /// The array is not exposed, and `index` is below [`Strings::inner_length`].
    #[inline]
    unsafe fn inner(&self, index: usize) -> &'a [u8] {
        let table = self.array.block.as_ptr().cast::<*const u8>();
        // SAFETY: both entries are in the table, which is as it was built. So the string and its
        // terminator fill the bytes between their addresses.
        unsafe {
            let (start, end) = (*table.add(index), *table.add(index + 1));
            slice::from_raw_parts(start, end.addr() - start.addr() - 1)
        }
    }
}

impl<'a> Iterator for Strings<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        if !self.array.is_exposed.get() && self.index < self.inner_length() {
            self.index += 1;
            // SAFETY: both conditions have just been checked.
            return Some(unsafe { self.inner(self.index - 1) });
        }
        let CStringArray {
            block,
            length,
            is_exposed,
            ..
        } = self.array;
        let entry = *block.pointers()[..*length].get(self.index)?;
        let string = if !is_exposed.get() {
            // The last string ends with the block.
            &block.bytes()[entry.addr() - block.as_ptr().addr()..block.size() - 1]
        } else if entry.is_null() {
            return None;
        } else {
            // SAFETY: each entry points into a block of ours, which is terminated, unless C or
            // unsafe code has replaced it, and then that code vouches for it.
            unsafe { CStr::from_ptr(entry) }.to_bytes()
        };
        self.index += 1;
        Some(string)
    }

    /// Gives the inner strings a loop with no call in it, which the compiler can vectorise.
    #[inline]
    fn fold<B, F: FnMut(B, &'a [u8]) -> B>(mut self, mut total: B, mut add: F) -> B {
        for index in self.index..self.inner_length() {
            if self.array.is_exposed.get() {
                break;
            }
            // SAFETY: both conditions have just been checked.
            total = add(total, unsafe { self.inner(index) });
            self.index = index + 1;
        }
        for string in self {
            total = add(total, string);
        }
        total
    }
}
