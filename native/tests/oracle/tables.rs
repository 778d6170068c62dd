use super::units;
use nulterm::abi::*;
use std::ffi::{CStr, c_void};
use std::fmt::Debug;
use std::ptr;

/// Building, measuring and gathering tables in each width, and the array made of the same text.
pub fn tables(data: &[u8]) {
    let Some((&room, text)) = data.split_first() else {
        return;
    };
    check(&mut text.to_vec(), room.into());
    check(&mut units(text, u16::from_ne_bytes), room.into());
    check(&mut units(text, u32::from_ne_bytes), room.into());
    check_array(text);
}

fn check<U: Copy + Default + Eq + Debug>(packed: &mut [U], room: usize) {
    let width = size_of::<U>() as u32;
    let base = packed.as_mut_ptr();
    let items: Vec<_> = packed
        .split_inclusive(|&unit| unit == U::default())
        .collect();
    let is_closed = packed.last().is_none_or(|&unit| unit == U::default());
    let mut table = Vec::new();
    for count in [items.len() + 1, items.len().saturating_sub(1), items.len()] {
        table = vec![ptr::dangling_mut::<c_void>(); count + 1];
        // SAFETY: the text and the table have these lengths.
        let status = unsafe {
            nulterm_table_build(base.cast(), packed.len(), width, table.as_mut_ptr(), count)
        };
        assert_eq!(status == Status::Ok, is_closed && count == items.len());
    }
    if !is_closed {
        return;
    }
    let starts = items.iter().map(|item| item.as_ptr().cast_mut().cast());
    assert_eq!(table, starts.chain([ptr::null_mut()]).collect::<Vec<_>>());

    let fitting = (0..=items.len())
        .take_while(|&n| items[..n].concat().len() <= room)
        .last()
        .unwrap();
    let (mut out, mut report) = (vec![U::default(); room], Report::EMPTY);
    let entries = table.as_ptr().cast();
    // SAFETY: the table is closed by NULL, its entries are terminated, and `out` has that room.
    unsafe {
        assert_eq!(nulterm_table_length(entries, usize::MAX), items.len());
        assert_eq!(nulterm_table_length(entries, room), items.len().min(room));
        nulterm_table_gather(
            entries,
            table.len(),
            width,
            out.as_mut_ptr().cast(),
            room,
            Some(&mut report),
        );
    }
    assert_eq!(
        (report.status, report.length as usize),
        (Status::Ok, fitting)
    );
    assert_eq!(out[..report.room as usize], items[..fitting].concat());
}

fn check_array(packed: &[u8]) {
    let items: Option<Vec<_>> = packed
        .split_inclusive(|&b| b == 0)
        .map(|item| CStr::from_bytes_with_nul(item).ok())
        .collect();
    let count = packed.iter().filter(|&&byte| byte == 0).count();
    // SAFETY: the text has that length, and each array is used only while it is live.
    unsafe {
        let array = nulterm_array_new(packed.as_ptr().cast(), packed.len(), count, None);
        let copy = nulterm_array_clone(array.as_ref(), None);
        nulterm_array_free(array);
        let expected = items.map(|items| items.into_iter().map(CStr::to_bytes).collect::<Vec<_>>());
        assert_eq!(copy.as_ref().map(|copy| copy.iter().collect()), expected);
        nulterm_array_free(copy);
    }
}
