//! The Node-API functions in use. They are found at run time, so that the library also loads in a
//! program that has none.

use core::ffi::{CStr, c_char, c_void};
use core::ptr;
use core::sync::atomic::{AtomicBool, AtomicPtr, Ordering};

pub type Env = *mut c_void;
pub type Value = *mut c_void;
pub type Info = *mut c_void;
pub type Data = *mut c_void;
pub type Callback = unsafe extern "C" fn(Env, Info) -> Value;

static IS_FOUND: AtomicBool = AtomicBool::new(false);

/// Declares a function for each `napi_<name>`, which returns whether it succeeded.
macro_rules! functions {
    ($(fn $name:ident($($parameter:ident: $type:ty),*);)*) => {
        struct Table {
            $($name: AtomicPtr<c_void>,)*
        }

        static TABLE: Table = Table {
            $($name: AtomicPtr::new(ptr::null_mut()),)*
        };

        /// # Safety
        /// `lookup` gives NULL or the function of that name.
        pub unsafe fn find(lookup: impl Fn(&CStr) -> *mut c_void) -> bool {
            for (name, entry) in [$((concat!("napi_", stringify!($name), "\0"), &TABLE.$name),)*] {
                let function = CStr::from_bytes_until_nul(name.as_bytes()).map(&lookup);
                match function {
                    Ok(function) if !function.is_null() => entry.store(function, Ordering::Relaxed),
                    _ => return false,
                }
            }
            IS_FOUND.store(true, Ordering::Release);
            true
        }

        $(
            /// # Safety
            /// [`is_found`] is true, and the arguments are as Node-API requires.
            #[inline(always)]
            #[allow(clippy::too_many_arguments)]
            pub unsafe fn $name($($parameter: $type),*) -> bool {
                let function = TABLE.$name.load(Ordering::Relaxed);
                // SAFETY: the caller's promise, and this is the function's declaration.
                unsafe {
                    type Function = unsafe extern "C" fn($($type),*) -> i32;
                    core::mem::transmute::<*mut c_void, Function>(function)($($parameter),*) == 0
                }
            }
        )*
    };
}

pub fn is_found() -> bool {
    IS_FOUND.load(Ordering::Acquire)
}

functions! {
    fn create_function(
        env: Env, name: *const c_char, length: usize, run: Callback, data: Data, out: *mut Value
    );
    fn set_named_property(env: Env, object: Value, name: *const c_char, value: Value);
    fn create_string_latin1(env: Env, text: *const u8, length: usize, out: *mut Value);
    fn create_string_utf16(env: Env, text: *const u16, length: usize, out: *mut Value);
    fn get_value_string_latin1(env: Env, text: Value, out: *mut u8, room: usize, count: *mut usize);
    fn get_value_string_utf16(env: Env, text: Value, out: *mut u16, room: usize, count: *mut usize);
    fn get_value_bigint_uint64(env: Env, value: Value, out: *mut u64, is_exact: *mut bool);
    fn get_cb_info(
        env: Env, info: Info, count: *mut usize, values: *mut Value, this: *mut Value,
        data: *mut Data
    );
    fn add_env_cleanup_hook(env: Env, run: extern "C" fn(Data), data: Data);
    fn create_threadsafe_function(
        env: Env, function: Value, resource: Value, name: Value, most_queued: usize,
        threads: usize, end_data: Data, end: extern "C" fn(Env, Data, Data), context: Data,
        run: Data, out: *mut Data
    );
    fn call_threadsafe_function(function: Data, data: Data, waits: i32);
    fn unref_threadsafe_function(env: Env, function: Data);
}
