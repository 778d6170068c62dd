use nulterm::abi::*;
use std::ffi::{CStr, CString, c_char};
use std::slice;

/// Runs the input as a program of buffer operations, against a `Vec`.
pub fn buffers(data: &[u8]) {
    if let Some((&[width, inline, capacity], program)) = data.split_first_chunk() {
        let (inline, capacity) = (usize::from(inline % 20), usize::from(capacity));
        numbers(1 << (width % 4), inline, capacity, program.as_chunks().0);
        strings(inline, capacity, program.as_chunks().0);
    }
}

fn expect(status: Status, allowed: bool) -> bool {
    assert_eq!(status == Status::Ok, allowed, "{status:?}");
    allowed
}

fn numbers(width: usize, inline: usize, capacity: usize, program: &[[u8; 3]]) {
    let mut state = Report::EMPTY;
    let mut buffer = nulterm_buffer_new(width, inline, capacity, Some(&mut state));
    let mut model = Vec::<u8>::new();
    for &[operation, amount, seed] in program {
        let (count, length) = (usize::from(amount), model.len() / width);
        let bytes: Vec<_> = (0..=count * width + 8)
            .map(|i| seed.wrapping_add(i as u8))
            .collect();
        let before = state;
        // SAFETY: the buffer is live, `bytes` is long enough, and writes stay within the room.
        unsafe {
            let source = bytes.as_ptr().cast();
            match operation % 5 {
                0 if expect(
                    nulterm_buffer_append(buffer.as_mut(), source, count % 9, None),
                    length + count % 9 <= capacity,
                ) =>
                {
                    model.extend(&bytes[..count % 9 * width]);
                }
                1 if expect(
                    nulterm_buffer_resize(buffer.as_mut(), count, source, None),
                    count <= capacity,
                ) =>
                {
                    model.extend(bytes[..width].repeat(count));
                    model.truncate(count * width);
                }
                2 => {
                    _ = expect(
                        nulterm_buffer_reserve(buffer.as_mut(), count, None),
                        count <= capacity,
                    )
                }
                3 if expect(
                    nulterm_buffer_commit(buffer.as_mut(), count, None),
                    count <= state.room as usize,
                ) =>
                {
                    state.data.copy_from(source, count * width);
                    model = bytes[..count * width].to_vec();
                }
                4 => {
                    let copy = nulterm_buffer_clone(buffer.as_ref(), None);
                    nulterm_buffer_free(std::mem::replace(&mut buffer, copy));
                }
                _ => {}
            }
            nulterm_buffer_reserve(buffer.as_mut(), 0, Some(&mut state));
            assert_eq!(
                slice::from_raw_parts(state.data.cast::<u8>(), state.length as usize * width),
                model
            );
        }
        let grew = state.room > before.room;
        assert_eq!(state.data != before.data, grew || operation % 5 == 4);
        assert_eq!(state.is_inline, before.is_inline && !grew);
        assert!(state.length <= state.room && state.room as usize <= capacity);
    }
    // SAFETY: the buffer is live.
    unsafe { nulterm_buffer_free(buffer) }
}

fn strings(inline: usize, capacity: usize, program: &[[u8; 3]]) {
    let mut state = Report::EMPTY;
    let mut list = nulterm_strings_new(inline, capacity, Some(&mut state));
    let mut model = Vec::<CString>::new();
    for &[operation, amount, seed] in program {
        let (index, length) = (usize::from(amount % 24), model.len());
        let bytes = vec![seed % 64; seed.into()];
        let text = CString::new(bytes.clone()).ok();
        let (start, size) = (bytes.as_ptr().cast(), bytes.len());
        let packed = [&bytes[..], &[0]].concat().repeat(index % 4);
        let table = state.data.cast::<*mut c_char>();
        // SAFETY: the list is live, each pointer goes with its length, and the table is changed
        // only as C may change it: within its length, to addresses inside its own strings.
        unsafe {
            match operation % 7 {
                0 => {
                    let status = nulterm_strings_append(
                        list.as_mut(),
                        packed.as_ptr().cast(),
                        packed.len(),
                        index % 4,
                        None,
                    );
                    if expect(
                        status,
                        (text.is_some() || packed.is_empty()) && length + index % 4 <= capacity,
                    ) {
                        model.resize(length + index % 4, text.unwrap_or_default());
                    }
                }
                1 if expect(
                    nulterm_strings_set(list.as_mut(), index, start, size, None),
                    text.is_some() && index < length,
                ) =>
                {
                    model[index] = text.unwrap();
                }
                2 => {
                    let status = nulterm_strings_resize(list.as_mut(), index, start, size, None);
                    if expect(
                        status,
                        index < length || (text.is_some() && index <= capacity),
                    ) {
                        model.resize(index, text.unwrap_or_default());
                    }
                }
                3 => {
                    let copy = nulterm_strings_clone(list.as_ref(), None);
                    nulterm_strings_free(std::mem::replace(&mut list, copy));
                }
                4 if index < length => {
                    *table = *table.add(index);
                    model[0] = model[index].clone();
                }
                5 if index < length && !model[index].is_empty() => {
                    *table.add(index) = (*table.add(index)).add(1);
                    model[index] = model[index].as_c_str()[1..].into();
                }
                _ => {}
            }
            nulterm_strings_sweep(list.as_mut(), seed % 2 == 0, Some(&mut state));
            let entries =
                slice::from_raw_parts(state.data.cast::<*const c_char>(), state.room as usize + 1);
            let (entries, spare) = entries.split_at(state.length as usize);
            assert!(spare.iter().all(|entry| entry.is_null()));
            assert!(
                entries
                    .iter()
                    .map(|&entry| CStr::from_ptr(entry))
                    .eq(model.iter().map(CString::as_c_str))
            );
        }
    }
    // SAFETY: the list is live.
    unsafe { nulterm_strings_free(list) }
}
