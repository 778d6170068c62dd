//! Takes a call of a thunk to the thread that owns it, and keeps the caller waiting meanwhile.
//!
//! Every request is answered: by its handler, or with zero when its thunk is freed or its thread
//! ends. So no caller waits on, or enters, a host that is gone.

use super::Record;
use super::thunk::{Handler, Slot, Slots};
use crate::memory::lock::SpinLock;
use crate::sys::{self, Signal};
use crate::{Error, Result};
use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::ffi::c_void;
use core::ptr;

/// Asks a thread to call [`serve`] soon. It runs on any thread, under the lock, and never waits.
#[derive(Clone, Copy)]
pub struct Waker {
    pub wake: unsafe fn(*mut c_void),
    pub data: *mut c_void,
}

#[derive(Clone, Copy)]
struct Request {
    slot: &'static Slot,
    record: *mut Record,
    done: *const Signal,
}

/// A thread that has made a thunk, or is ready to serve one.
struct Host {
    thread: usize,
    waker: Option<Waker>,
    requests: VecDeque<Request>,
    /// The request whose handler is running, which may end the process.
    current: Option<Request>,
}

pub struct State {
    slots: Slots,
    hosts: Vec<Host>,
}

// SAFETY: a request's pointers stay valid until it is answered, and a waker runs on any thread.
unsafe impl Send for State {}

pub static STATE: SpinLock<State> = SpinLock::new(State {
    slots: Slots::NONE,
    hosts: Vec::new(),
});

impl Request {
    /// Lets the caller go on, with whatever results its record has.
    fn answer(&self) {
        // SAFETY: the caller waits until this, and each request is answered as its host drops it.
        unsafe { Signal::set(self.done) }
    }
}

impl State {
    fn host(&mut self, thread: usize) -> Option<&mut Host> {
        self.hosts.iter_mut().find(|host| host.thread == thread)
    }
}

/// Lists this thread as a host, unless it is one.
fn join() -> Result<()> {
    let thread = sys::thread_id();
    if STATE.with(|state| state.host(thread).is_some()) {
        return Ok(());
    }
    // Not under the lock, since the system takes its loader's lock for this.
    if !sys::on_thread_end(end_this_thread) {
        return Err(Error::NoMemory);
    }
    STATE.with(|state| {
        state.hosts.try_reserve(1)?;
        state.hosts.push(Host {
            thread,
            waker: None,
            requests: VecDeque::new(),
            current: None,
        });
        Ok(())
    })
}

/// Makes a thunk that belongs to this thread.
pub fn create(handler: Handler, result_bytes: usize) -> Result<*mut c_void> {
    join()?;
    STATE.with(|state| state.slots.take(handler, result_bytes))
}

/// Frees a thunk of this thread. The calls of it that are waiting get zero.
pub fn free(thunk: *mut c_void) {
    STATE.with(|state| {
        if let Some(slot) = state.slots.give_back(thunk)
            && let Some(host) = state.host(sys::thread_id())
        {
            host.requests.retain(|request| {
                let is_of_slot = ptr::eq(request.slot, slot);
                if is_of_slot {
                    request.answer();
                }
                !is_of_slot
            });
        }
    });
}

/// Says how to wake this thread.
pub fn set_waker(waker: Waker) -> Result<()> {
    join()?;
    STATE.with(|state| {
        if let Some(host) = state.host(sys::thread_id()) {
            host.waker = Some(waker);
        }
    });
    Ok(())
}

/// Has the slot's thread run a call, and returns when it has, or never will.
pub fn send(slot: &'static Slot, record: *mut Record) {
    Signal::wait_after(|done| {
        STATE.with(|state| {
            let Some(host) = state.host(slot.thread()) else {
                return false;
            };
            if host.requests.try_reserve(1).is_err() {
                return false;
            }
            host.requests.push_back(Request { slot, record, done });
            if let Some(Waker { wake, data }) = host.waker {
                // SAFETY: a waker is valid for as long as its host is listed.
                unsafe { wake(data) }
            }
            true
        })
    });
}

/// Runs the oldest call that is waiting for this thread, and returns whether there was one.
pub fn serve() -> bool {
    let next = STATE.with(|state| {
        let host = state.host(sys::thread_id())?;
        let request = host.requests.pop_front()?;
        Some((request, host.current.replace(request)))
    });
    let Some((request, outer)) = next else {
        return false;
    };
    // SAFETY: only this thread could have freed the slot, which would have removed the request.
    unsafe { request.slot.run(request.record) };
    STATE.with(|state| {
        if let Some(host) = state.host(sys::thread_id()) {
            host.current = outer;
            request.answer();
        }
    });
    true
}

/// From now on, every thunk of this thread returns zero, also to the calls that are waiting.
pub extern "C" fn end_this_thread(_: *mut c_void) {
    // One of them may have had the lock. Every thunk returns zero by then.
    if sys::has_killed_threads() {
        return;
    }
    let thread = sys::thread_id();
    STATE.with(|state| {
        if let Some(index) = state.hosts.iter().position(|host| host.thread == thread) {
            state.slots.retire(thread);
            let host = state.hosts.swap_remove(index);
            let waiting = host.requests.iter().chain(&host.current);
            waiting.for_each(Request::answer);
        }
    });
}

/// After `fork`, the child has no other host and no waiting caller, and nothing wakes this thread.
#[cfg(unix)]
pub fn forget_other_threads() {
    STATE.with(|state| {
        for host in state.hosts.drain(..) {
            if host.thread != sys::thread_id() {
                state.slots.retire(host.thread);
            }
        }
    });
}
