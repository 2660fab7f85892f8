//! Tells what a class cell is: an IRI, an RDS number, a CFIHOS code or a name.

const RDL: &str = "http://data.posccaesar.org/rdl/";
/// CFIHOS's tables give codes, and no IRIs.
const CFIHOS: &str = "urn:stepbridge:cfihos#";

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Class {
    /// Its IRI is the library's and then the id.
    External {
        library: String,
        id: String,
    },
    Named(String),
}

impl Class {
    pub(super) fn of(text: &str) -> Self {
        let iri = unbracketed(text);
        Self::rds(text)
            .or_else(|| Self::cfihos(text))
            .unwrap_or_else(|| {
                let last = iri.rfind(['#', '/', ':']).filter(|_| has_scheme(iri));
                match last.map(|last| iri.split_at(last + 1)) {
                    // An id that is a whole IRI stands for itself.
                    Some((library, id)) => Self::External {
                        library: library.into(),
                        id: if id.is_empty() { iri } else { id }.into(),
                    },
                    None => Self::Named(text.into()),
                }
            })
    }

    pub(super) fn rds(text: &str) -> Option<Self> {
        let digits = digits_after("RDS", text.strip_prefix("rdl:").unwrap_or(text))?;
        Some(Self::External {
            library: RDL.into(),
            id: format!("RDS{digits}"),
        })
    }

    pub(super) fn cfihos(text: &str) -> Option<Self> {
        let digits = digits_after("CFIHOS", text)?;
        Some(Self::External {
            library: CFIHOS.into(),
            id: format!("CFIHOS-{digits}"),
        })
    }

    pub(super) fn id(&self) -> &str {
        match self {
            Self::External { id, .. } | Self::Named(id) => id,
        }
    }
}

fn digits_after<'a>(prefix: &str, text: &'a str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    let digits = rest.trim_start_matches([' ', '-', '_', ':']);
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    (start.eq_ignore_ascii_case(prefix) && is_number).then_some(digits)
}

fn unbracketed(text: &str) -> &str {
    text.strip_prefix('<')
        .and_then(|rest| rest.strip_suffix('>'))
        .unwrap_or(text)
}

fn has_scheme(text: &str) -> bool {
    text.split_once(':').is_some_and(|(scheme, rest)| {
        scheme.eq_ignore_ascii_case("urn") || (rest.starts_with("//") && !scheme.contains(' '))
    })
}

pub(super) fn is_broken_iri(text: &str) -> bool {
    let text = unbracketed(text);
    has_scheme(text) && oxiri::Iri::parse(text).is_err()
}
