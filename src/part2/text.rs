//! Which text a property states for an attribute, and which IRI a text stands for.

use oxigraph::model::NamedNode;
use percent_encoding::{AsciiSet, CONTROLS, percent_encode};

use super::terms::LABEL;
use crate::model::{Id, Model, is_blank};

/// How a text attribute appears in RDF.
#[derive(Default)]
pub(super) struct Shown<'a> {
    /// The property's value, if it has one.
    pub(super) text: Option<&'a str>,
    /// Whether that is not the attribute's own value, which `sb:asWritten` must then keep.
    pub(super) differs: bool,
}

pub(super) fn shown(model: &Model, id: Id, index: usize) -> Shown<'_> {
    let attribute = &model.entity(id).attributes[index];
    let value = model.instance(id).values[index].text();
    if value.is_some_and(|text| !is_blank(text)) {
        return Shown {
            text: value,
            differs: false,
        };
    }
    // Where nothing may be unset, an empty text is what a reader takes for a missing one.
    let own = value.filter(|text| !text.is_empty() || attribute.may_be_unset());
    let spaces =
        own.filter(|text| text.trim().is_empty() && attribute.property.as_deref() != Some(LABEL));
    let text = fallback(model, id, index)
        .or(spaces)
        .or(attribute.always.then_some(""));
    let implied = text.filter(|text| !text.is_empty() || attribute.may_be_unset());
    Shown {
        text,
        differs: !attribute.derived && implied != own,
    }
}

/// What the property states where the attribute is blank.
pub(super) fn fallback(model: &Model, id: Id, index: usize) -> Option<&str> {
    let other = &model.instance(id).values[model.entity(id).attributes[index].fallback?];
    let Some(target) = other.target() else {
        return other.text().filter(|text| !is_blank(text));
    };
    let name = |attribute: &str| Some(model.text(target, attribute)).filter(|text| !is_blank(text));
    name("name").or(name("id")).or(Some(""))
}

/// A text that is an IRI as it stands. `ISO:1234` is one by the grammar, but is never meant as one.
pub(crate) fn is_iri(text: &str) -> bool {
    has_scheme(text) && NamedNode::new(text).is_ok()
}

fn has_scheme(text: &str) -> bool {
    let Some((scheme, rest)) = text.split_once(':') else {
        return false;
    };
    scheme.eq_ignore_ascii_case("urn")
        || scheme == "tag"
        || (rest.starts_with("//") && !scheme.contains(' '))
}

/// The IRI of an external class: its id if that is one, or else its library's id and its own.
/// PLCS files leave the id blank and put the class in the name.
pub(super) fn external_iri(model: &Model, class: Id) -> Option<String> {
    let own = ["id", "name"]
        .map(|attribute| model.text(class, attribute).trim())
        .into_iter()
        .find(|text| !is_blank(text))?;
    let library = model
        .target(class, "external_source")
        .map_or("", |library| model.text(library, "id").trim());
    let is_urn = library
        .get(..4)
        .is_some_and(|scheme| scheme.eq_ignore_ascii_case("urn:"));
    let joined = match () {
        () if has_scheme(own) => own.to_owned(),
        () if !has_scheme(library) => return None,
        () if is_urn && !library.ends_with([':', '#', '/']) => format!("{library}:{own}"),
        () => format!("{library}{own}"),
    };
    if is_iri(&joined) {
        return Some(joined);
    }
    const NEVER: &AsciiSet = &CONTROLS
        .add(b' ')
        .add(b'"')
        .add(b'<')
        .add(b'>')
        .add(b'\\')
        .add(b'^')
        .add(b'`')
        .add(b'{')
        .add(b'|')
        .add(b'}')
        .add(b'[')
        .add(b']');
    const IN_A_NAME: &AsciiSet = &NEVER.add(b'%').add(b'#');
    let (stem, name) = joined.split_at(if has_scheme(own) {
        joined.len()
    } else {
        joined.len() - own.len()
    });
    let escaped = format!(
        "{}{}",
        percent_encode(stem.as_bytes(), NEVER),
        percent_encode(name.as_bytes(), IN_A_NAME)
    );
    is_iri(&escaped).then_some(escaped)
}
