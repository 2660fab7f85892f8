//! The library's public face, as programs depend on it. A release may add to this, and change nothing.

use stepbridge::{
    Answer, Dataset, Document, Error, ErrorKind, Form, Format, Query, Reader, Report, Result,
    ResultFormat, Row, Store, Value, Writer,
};

use crate::common::{EXAMPLE, Shell, assert_has};

/// This compiles only for a type that threads can share.
const fn shared<T: Send + Sync + std::fmt::Debug>() {}

const _: () = {
    shared::<(Reader, Writer, Document, Report, Store, Dataset)>();
    shared::<(Query, Row, Value, Error)>();
};

#[test]
fn a_program_reads_writes_stores_and_asks() -> Result<()> {
    let shell = Shell::new();
    let reader = (Reader::new().source("unit").base("http://example.org/"))
        .encoding("utf-8")
        .skip_invalid(false)
        .strict(true);
    let plant: Document = reader.read(EXAMPLE)?;
    assert_eq!(plant.source(), "unit");
    let read: &Report = plant.report();
    assert!(read.mapped() > 0);
    assert_eq!((read.not_mapped().count(), read.warnings().count()), (0, 0));

    assert_eq!(Format::from_path("a.stp"), Some("step".parse()?));
    let arm = Writer::new(Format::Step).form("ARM".parse::<Form>()?);
    let written: Report = arm.write_file(&plant, shell.path("arm.stp"))?;
    assert!(written.lost().any(|(what, _)| what.contains("bounds")));
    let refused: Error = arm.strict(true).write(&plant, Vec::new()).unwrap_err();
    assert_eq!(refused.kind(), ErrorKind::Rule);

    Store::open_or_create(shell.path("site"))?.import(&plant)?;
    let store = Store::open(shell.path("site"))?;
    assert_eq!(store.sources()?, ["unit"]);
    let mut templates = Vec::new();
    (Writer::new(Format::Turtle).profile("pca")).write(&store.export("unit")?, &mut templates)?;

    let query = Query::question("contains")?.param("item", "T_27")?;
    let again = reader.read_bytes("templates.ttl", templates)?;
    for dataset in [store.dataset()?, Dataset::from_documents([&again])?] {
        let mut answer: Answer<'_> = dataset.query(&query)?;
        assert_eq!((&*answer.columns()[0], answer.boolean()), ("content", None));
        let row: Row = answer.next().unwrap()?;
        let content: &Value = row.get("content").unwrap();
        assert_eq!(row.values()[0].as_ref(), Some(content));
        assert_eq!(content.as_str(), "2001-10-30/B2");
        assert_eq!((content.is_iri(), content.language()), (false, None));
        assert!(content.datatype().is_some_and(|it| it.ends_with("#string")));
        let mut csv = Vec::new();
        dataset.query(&query)?.write(ResultFormat::Csv, &mut csv)?;
        assert_has(&String::from_utf8(csv).unwrap(), "example.org/unit/item/");
    }
    assert!(!query.gives_graph());
    let unread = Query::parse("SELECT *\n{ ?a }").unwrap_err();
    assert_eq!(unread.line_and_column().map(|(line, _)| line), Some(2));
    assert_eq!("aim".parse::<Form>().unwrap_err().kind(), ErrorKind::Usage);
    Ok(())
}
