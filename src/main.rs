//! The `stepbridge` command.

/// The system's allocator spends much of a large conversion in locks and page faults.
/// But Oxigraph 0.5 frees RocksDB's error messages, which come from `malloc`, with Rust's
/// allocator: with any other than the system's, a full disk would be a crash.
#[cfg(not(feature = "rocksdb"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    stepbridge::run_command_line()
}
