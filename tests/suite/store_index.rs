//! The index on disk is never trusted wrongly. The default build must give the same answers without it.

use std::fs::{self, File};
use std::path::PathBuf;

use sha2::{Digest, Sha256};

use crate::common::{Shell, edit};
use crate::store::{MARKS, ask, copy, files, import, marks};

const ON_DISK: bool = cfg!(feature = "rocksdb");
const SEAL: &str = "s/index/stepbridge.seal";

/// Asks for the marks, and says whether that fell back to memory.
fn marks_and_notice(shell: &Shell) -> (String, bool) {
    let done = shell.run(0, &["query", MARKS, "--store", "s"]);
    let rows: Vec<&str> = done.out.lines().skip(1).collect();
    (rows.join(" "), done.err.contains("loaded into memory"))
}

fn index_files(shell: &Shell) -> Vec<PathBuf> {
    if ON_DISK {
        files(&shell.path("s/index"))
    } else {
        Vec::new()
    }
}

#[test]
fn a_current_index_opens_without_the_revision_files() {
    let shell = Shell::new();
    // Large enough for the bulk loader, and sharing triples with a smaller source.
    import(&shell, "a", 10, "x");
    shell.sh(0, "import a.nt --store s --source small");
    shell.sh(0, "remove a --store s");
    import(&shell, "a", 34_000, "x");
    assert_eq!(marks(&shell), "x,34000");
    import(&shell, "a", 33_990, "x");
    assert_eq!(shell.path("s/index").exists(), ON_DISK);
    if ON_DISK {
        fs::remove_dir_all(shell.path("s/revisions")).unwrap();
    }
    assert_eq!(marks_and_notice(&shell), ("x,33990".into(), false));
}

#[test]
fn a_damaged_or_missing_index_is_rebuilt() {
    let shell = Shell::new();
    import(&shell, "a", 300, "x");
    let damages: [fn(&PathBuf); 3] = [
        |path| fs::remove_file(path).unwrap(),
        |path| {
            let bytes = fs::read(path).unwrap();
            fs::write(path, &bytes[..bytes.len() / 2]).unwrap();
        },
        |path| {
            let mut bytes = fs::read(path).unwrap();
            bytes
                .iter_mut()
                .skip(20)
                .take(100)
                .for_each(|byte| *byte ^= 1);
            fs::write(path, bytes).unwrap();
        },
    ];
    for kind in [".sst", "MANIFEST", "CURRENT", ".log", ".seal"] {
        for damage in damages.iter().filter(|_| ON_DISK) {
            let mut chosen = index_files(&shell);
            chosen.retain(|path| path.file_name().unwrap().to_str().unwrap().contains(kind));
            assert!(!chosen.is_empty() || kind == ".log", "no {kind}");
            chosen.iter().for_each(damage);
            assert_eq!(marks_and_notice(&shell), ("x,300".into(), false), "{kind}");
        }
    }
    _ = fs::remove_dir_all(shell.path("s/index"));
    assert_eq!(marks_and_notice(&shell), ("x,300".into(), false));
    assert_eq!(shell.path(SEAL).exists(), ON_DISK);
    _ = fs::remove_dir_all(shell.path("s/index"));
    shell.put("s/index", "no folder");
    assert_eq!(marks_and_notice(&shell), ("x,300".into(), false));
}

#[test]
fn a_store_that_changed_behind_the_index_is_noticed() {
    let shell = Shell::new();
    import(&shell, "a", 3, "x");
    // A backup has no index, so this is all that the default build would write.
    let restore = |backup: &str| copy(&shell.path(backup), &shell.path("s"));
    shell.sh(0, "backup --store s first");
    import(&shell, "a", 4, "y");
    shell.sh(0, "backup --store s second");
    restore("first");
    assert_eq!(marks(&shell), "x,3");
    // The generation and the revision's number are those of `second`.
    import(&shell, "a", 5, "z");
    restore("second");
    assert_eq!(marks_and_notice(&shell), ("y,4".into(), false));
    assert_eq!(
        ask(
            &shell,
            "s",
            "SELECT ?n { ?r sb:tripleCount ?n } ORDER BY ?n"
        ),
        "3 4"
    );
}

#[test]
fn an_index_of_another_release_is_rebuilt() {
    let shell = Shell::new();
    import(&shell, "a", 3, "x");
    if ON_DISK {
        let seal = shell.get(SEAL);
        let json = edit(
            seal.split_once('\n').unwrap().1,
            "\"maker\":\"",
            "\"maker\":\"9",
        );
        let sum: String = (Sha256::digest(&json)
            .iter()
            .map(|byte| format!("{byte:02x}")))
        .collect();
        shell
            .put(SEAL, format!("{sum}\n{json}"))
            .put("s/index/old", "");
    }
    assert_eq!(marks_and_notice(&shell), ("x,3".into(), false));
    assert!(!shell.path("s/index/old").exists());
}

#[test]
fn readers_share_the_index_and_do_without_it_when_it_is_owned() {
    let shell = Shell::new();
    import(&shell, "a", 3, "x");
    let lock = File::create(shell.path("s/index.lock")).unwrap();
    lock.lock_shared().unwrap();
    assert_eq!(marks_and_notice(&shell), ("x,3".into(), false));
    lock.unlock().unwrap();

    lock.lock().unwrap();
    let before = index_files(&shell);
    assert_eq!(marks_and_notice(&shell), ("x,3".into(), ON_DISK));
    assert_eq!(
        import(&shell, "a", 4, "y").contains("the index is left"),
        ON_DISK
    );
    assert_eq!(marks_and_notice(&shell), ("y,4".into(), ON_DISK));
    assert_eq!(index_files(&shell), before);
    lock.unlock().unwrap();
    assert_eq!(marks_and_notice(&shell), ("y,4".into(), false));
}
