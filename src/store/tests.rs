//! An index that stays open while its store changes.

use std::fs;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};

use tempfile::{TempDir, tempdir};

use super::{Live, Store};
use crate::{Dataset, ErrorKind, Query, Reader};

fn import(store: &Store, sources: &[(&str, &str)]) {
    let read = |&(name, objects): &(&str, &str)| {
        let turtle = format!("<x:s> <x:p> {objects} .");
        Reader::new()
            .read_bytes(&format!("{name}.ttl"), turtle)
            .unwrap()
    };
    let documents: Vec<_> = sources.iter().map(read).collect();
    store.import_all(&documents).unwrap();
}

fn live() -> (TempDir, Store, Live) {
    let dir = tempdir().unwrap();
    let store = Store::open_or_create(dir.path()).unwrap();
    import(&store, &[("a", "1, 2"), ("b", "2, 3")]);
    let live = Live::open(Store::open(dir.path()).unwrap()).unwrap();
    (dir, store, live)
}

fn query() -> Query {
    Query::parse("SELECT ?o { ?s <x:p> ?o } ORDER BY ?o").unwrap()
}

fn joined(answer: crate::Answer<'_>) -> String {
    answer
        .map(|row| row.unwrap().get("o").unwrap().as_str().to_owned())
        .collect()
}

fn objects(live: &Live) -> String {
    joined(live.dataset().unwrap().query(&query()).unwrap())
}

#[test]
fn it_follows_imports_prunes_and_removals() {
    let (_dir, store, live) = live();
    let holds = |wanted: &str, generation: u64| {
        assert_eq!(
            (objects(&live).as_str(), live.generation()),
            (wanted, generation)
        );
        let fresh = Dataset::of(store.index_in_memory().unwrap().0);
        let all = "{ ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } }";
        assert!(live.dataset().unwrap().sorted_rows(all) == fresh.sorted_rows(all));
    };
    holds("123", 1);
    let running = live.dataset().unwrap().query(&query()).unwrap();
    import(&store, &[("a", "4")]);
    holds("234", 2);
    assert_eq!(joined(running), "123");

    // The file of the revision that the index holds is gone before it looks.
    import(&store, &[("b", "4, 5")]);
    store.folder.prune(NonZeroUsize::MIN, None).unwrap();
    holds("45", 4);

    store.remove("a").unwrap();
    import(&store, &[("a", "6")]);
    holds("456", 6);
    // The same name and number, and other triples.
    store.remove("a").unwrap();
    import(&store, &[("a", "7")]);
    holds("457", 8);
    live.store().remove("b").unwrap();
    holds("7", 9);
    assert_eq!(store.remove("b").unwrap_err().kind(), ErrorKind::Usage);

    drop(live);
    assert_eq!(
        joined(store.dataset().unwrap().query(&query()).unwrap()),
        "7"
    );
}

#[test]
fn a_damaged_import_is_an_error_until_it_is_mended() {
    let (dir, store, live) = live();
    import(&store, &[("a", "4"), ("b", "5")]);
    let catalogue = store.folder.catalogue().unwrap();
    let hash = &catalogue.sources["b"].current().stored_hash;
    fs::write(dir.path().join(format!("revisions/{hash}.nt.zst")), "").unwrap();
    assert!(live.dataset().unwrap_err().to_string().contains(hash));
    assert_eq!(live.generation(), 1);
    import(&store, &[("b", "5")]);
    assert_eq!(objects(&live), "45");
}

#[test]
fn no_query_sees_half_an_import() {
    let (_dir, store, live) = live();
    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                // Without `dataset` again, so that queries also start during a change.
                let dataset = live.dataset().unwrap();
                while !is_done.load(Ordering::Relaxed) {
                    let seen = joined(dataset.query(&query()).unwrap());
                    assert!(seen == "123" || seen == "456", "{seen}");
                }
            });
        }
        let changes = scope.spawn(|| {
            for _ in 0..10 {
                import(&store, &[("a", "4, 5"), ("b", "5, 6")]);
                assert_eq!(objects(&live), "456");
                import(&store, &[("a", "1, 2"), ("b", "2, 3")]);
                store.folder.prune(NonZeroUsize::MIN, None).unwrap();
                assert_eq!(objects(&live), "123");
            }
        });
        let outcome = changes.join();
        is_done.store(true, Ordering::Relaxed);
        outcome.unwrap();
    });
}

#[test]
fn a_reader_that_loses_its_file_reads_the_new_catalogue() {
    let (_dir, store, _) = live();
    let mut tries: u32 = 0;
    let number = store.folder.reading(|catalogue| {
        tries += 1;
        if tries == 1 {
            import(&store, &[("a", "4")]);
            store.folder.prune(NonZeroUsize::MIN, None)?;
        }
        let revision = catalogue.revision("a", None)?;
        store.folder.read(revision).map(|_| revision.number)
    });
    assert_eq!((number.unwrap(), tries), (2, 2));
}

#[cfg(feature = "rocksdb")]
#[test]
fn the_owner_leaves_a_current_index_and_keeps_others_out() {
    use super::seal::Seal;
    let (dir, store, live) = live();
    let sealed = || {
        Seal::read(&dir.path().join("index"))
            .unwrap()
            .catalogue
            .generation
    };
    import(&store, &[("a", "4")]);
    store.refresh_index();
    assert_eq!(
        joined(store.dataset().unwrap().query(&query()).unwrap()),
        "234"
    );
    assert_eq!(sealed(), 1);
    assert_eq!(objects(&live), "234");
    drop(live);
    assert_eq!(sealed(), 2);
}
