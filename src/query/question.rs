//! The ready questions: the files in `questions/`, built into the program.

use std::sync::{LazyLock, OnceLock};

use super::Query;
use super::header::{Header, Parameter};

#[derive(Debug)]
pub(crate) struct Question {
    pub(crate) name: &'static str,
    pub(crate) summary: String,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) text: &'static str,
    pub(super) parsed: OnceLock<Query>,
}

macro_rules! files {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../questions/", $name, ".rq")))),*]
    };
}

pub(crate) fn questions() -> &'static [Question] {
    static QUESTIONS: LazyLock<Vec<Question>> = LazyLock::new(|| {
        let files = files![
            "contains",
            "location",
            "members",
            "may-contain",
            "over-capacity",
            "in-slot",
            "slot-history",
            "empty-slots",
            "item-history",
            "bom",
            "upstream",
            "downstream",
            "about",
            "disagreements",
            "missing-tags"
        ];
        let question = |(name, text): (&'static str, &'static str)| {
            let header = Header::read(text).expect("a test reads every built-in header");
            Question {
                name,
                summary: header.summary,
                parameters: header.parameters,
                text,
                parsed: OnceLock::new(),
            }
        };
        files.map(question).into()
    });
    &QUESTIONS
}
