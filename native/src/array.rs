use crate::memory::Block;
use crate::text::find_nul;
use crate::{Error, MAX_BYTES, MAX_STRINGS, Result, SmallString, table, within};
use alloc::vec::Vec;
use core::ffi::c_char;

/// An owned `char **`, closed by NULL. C may rearrange the table: what the array frees does not
/// depend on it.
pub struct CStringArray {
    /// The table, then any text that was copied.
    block: Block,
    length: usize,
    adopted: Vec<SmallString>,
}

impl CStringArray {
    fn with_room(length: usize, text_bytes: usize) -> Result<Self> {
        let table_bytes = (within(length, MAX_STRINGS)? + 1) * size_of::<*mut c_char>();
        Ok(Self {
            block: Block::heap(table_bytes + within(text_bytes, MAX_BYTES)?, &[])?,
            length,
            adopted: Vec::new(),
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
        let (table, _) = array.block.split_table(array.length);
        for (entry, string) in table.iter_mut().zip(strings) {
            *entry = string.as_ptr();
            array.adopted.push(string);
        }
        Ok(array)
    }

    fn text_start(&self) -> *mut c_char {
        self.as_ptr().wrapping_add(self.length + 1).cast()
    }

    /// The address for C.
    pub fn as_ptr(&self) -> *mut *mut c_char {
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
    pub fn iter(&self) -> impl Iterator<Item = &[u8]> + Clone {
        // SAFETY: each entry points into a block of ours, which is terminated, unless C or unsafe
        // code has replaced it, and then that code vouches for it.
        unsafe { table::strings(&self.block.pointers()[..self.length]) }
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
