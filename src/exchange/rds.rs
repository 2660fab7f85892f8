//! The spellings of an RDS number, which all name one class. `questions/members.rq` has them too.

/// The first is the one that `rdl:` stands for.
const NAMESPACES: [&str; 6] = [
    "http://data.posccaesar.org/rdl/",
    "https://data.posccaesar.org/rdl/",
    "http://posccaesar.org/rdl/",
    "https://posccaesar.org/rdl/",
    "http://data.15926.org/rdl/",
    "https://data.15926.org/rdl/",
];

/// Such as `RDS327239`.
pub(super) fn number(iri: &str) -> Option<&str> {
    let local = NAMESPACES.iter().find_map(|it| iri.strip_prefix(it))?;
    let digits = local.strip_prefix("RDS")?;
    (!digits.is_empty() && digits.bytes().all(|it| it.is_ascii_digit())).then_some(local)
}

/// An RDS number in `rdl:`, and any other IRI as it is.
pub(super) fn usual(iri: &str) -> String {
    number(iri).map_or_else(|| iri.into(), |local| format!("{}{local}", NAMESPACES[0]))
}

pub(super) fn spellings(iri: &str) -> Vec<String> {
    match number(iri) {
        Some(local) => NAMESPACES.map(|it| format!("{it}{local}")).into(),
        None => vec![iri.into()],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_question_knows_every_spelling() {
        let question = include_str!("../../questions/members.rq");
        for namespace in NAMESPACES {
            assert_eq!(question.matches(&format!("\"{namespace}\"")).count(), 3);
        }
    }

    #[test]
    fn only_a_number_in_a_known_library_is_respelled() {
        let pump = "http://data.posccaesar.org/rdl/RDS1";
        assert_eq!(usual("https://data.15926.org/rdl/RDS1"), pump);
        for other in [
            "http://example.org/rdl/RDS1",
            "http://data.15926.org/rdl/RDS1a",
        ] {
            assert_eq!(spellings(other), [other]);
        }
    }
}
