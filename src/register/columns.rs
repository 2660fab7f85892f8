//! What a column can be for, the usual headers of each, and a user's names for others.

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use indexmap::IndexMap;

use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Register,
    /// CFIHOS's tag classes or equipment classes.
    Classes,
    /// CFIHOS's codes in other coding systems.
    Equivalents,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Tag,
    Description,
    Class,
    EquipmentClass,
    Parent,
    Serial,
    Installed,
    Removed,
    Container,
    Code,
    Name,
    Superclass,
    Definition,
    Synonyms,
    System,
    Equivalent,
}

/// Each role, its title, and its headers as [`folded`] gives them. Of two in one table, the earlier is taken.
type Roles = &'static [(Role, &'static str, &'static str)];

const REGISTER: Roles = &[
    (
        Role::Tag,
        "tag",
        "tag tagname tagnumber tagno tagnr tagnum tagid tagcode equipmenttag assettag \
        instrumenttag functionallocation funcloc floc tplnr technischerplatz",
    ),
    (
        Role::Description,
        "description",
        "description tagdescription desc servicedescription \
        equipmentdescription functionallocationdescription beschreibung bezeichnung service name",
    ),
    (
        Role::Class,
        "class",
        "tagclasscfihosuniquecode classiri classuri classcode tagclasscode cfihoscode \
        cfihosuniquecode rdsnumber rds rdlclass cfihosclass class tagclass tagclassname classname \
        classification klasse tagtype type",
    ),
    (
        Role::EquipmentClass,
        "equipment class",
        "equipmentclasscfihosuniquecode equipmentclasscode \
        equipmentclass equipmentclassname itemclass equipmenttype",
    ),
    (
        Role::Parent,
        "parent tag",
        "parenttag parenttagname parenttagnumber parenttagno parenttagid parent \
        superiorfunctionallocation parentfunctionallocation supfunctloc",
    ),
    (
        Role::Serial,
        "serial number",
        "serialnumber serialno serialnr serialnum serial sn serno \
        equipmentmanufacturerserialnumber manufacturerserialnumber manufserialno equipmentserialnumber \
        sernr seriennummer",
    ),
    (
        Role::Installed,
        "installed",
        "installed installedon installeddate dateinstalled installdate \
        installationdate dateofinstallation equipmentinstallationdate equipmentactualinstallationdate \
        actualinstallationdate installedfrom installedsince einbaudatum",
    ),
    (
        Role::Removed,
        "removed",
        "removed removedon removeddate dateremoved removaldate dateofremoval \
        equipmentremovaldate uninstalled dismantled installeduntil ausbaudatum",
    ),
    (
        Role::Container,
        "contained in",
        "containedin container containedby locatedin inside",
    ),
];

const CLASSES: Roles = &[
    (
        Role::Code,
        "code",
        "cfihosuniquecode tagclasscfihosuniquecode equipmentclasscfihosuniquecode cfihosuniqueid",
    ),
    (Role::Name, "class name", "tagclassname equipmentclassname"),
    (
        Role::Superclass,
        "parent class",
        "parenttagclassname parentequipmentclassname",
    ),
    (
        Role::Definition,
        "definition",
        "tagclassdefinition equipmentclassdefinition",
    ),
    (
        Role::Synonyms,
        "synonyms",
        "tagclasssynonym tagclasssynonymname equipmentclasssynonym equipmentclasssynonymname",
    ),
];

const EQUIVALENTS: Roles = &[
    (Role::Code, "code", "cfihosuniquecode cfihosuniqueid"),
    (Role::System, "coding system", "codingsourcecode"),
    (Role::Equivalent, "equivalent", "cfihoscodeequivalentvalue"),
];

/// Headers of properties that belong to the thing installed, not to its position.
const OF_THE_ITEM: &str = "manufacturer manufacturername manufacturercompanyname make maker hersteller model \
    modelnumber modelno modelpartname partnumber partno vendor supplier equipmentcode equipmentnumber \
    equipmentno assetnumber yearbuilt yearofmanufacture purchasedate";

/// A kind of table, a role in it, and the place of a header among that role's.
type Meaning = (Kind, Role, usize);

static KNOWN: LazyLock<HashMap<&str, Vec<Meaning>>> = LazyLock::new(|| {
    let mut known: HashMap<_, Vec<_>> = HashMap::new();
    for kind in Kind::ALL {
        for (role, _, headers) in kind.roles() {
            for (rank, header) in headers.split_whitespace().enumerate() {
                known.entry(header).or_default().push((kind, *role, rank));
            }
        }
    }
    known
});

impl Kind {
    pub(super) const ALL: [Self; 3] = [Self::Register, Self::Classes, Self::Equivalents];

    pub(super) fn roles(self) -> Roles {
        match self {
            Self::Register => REGISTER,
            Self::Classes => CLASSES,
            Self::Equivalents => EQUIVALENTS,
        }
    }

    /// Whether these roles make a table of this kind.
    pub(super) fn is_met(self, has: impl Fn(Role) -> bool) -> bool {
        match self {
            Self::Register => has(Role::Tag) || has(Role::Serial),
            Self::Classes => [Role::Code, Role::Name, Role::Superclass]
                .into_iter()
                .all(has),
            Self::Equivalents => [Role::Code, Role::System, Role::Equivalent]
                .into_iter()
                .all(has),
        }
    }
}

/// A header without its case, spacing and punctuation.
pub(super) fn folded(header: &str) -> String {
    let kept = header.chars().filter(|c| c.is_alphanumeric());
    let folded: String = kept.flat_map(char::to_lowercase).collect();
    if folded.is_empty() {
        header.into()
    } else {
        folded
    }
}

/// The content of a `--columns` file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Columns {
    /// An empty header says that no column has the role.
    named: Vec<(Role, String)>,
    item_properties: Vec<String>,
}

impl Columns {
    pub(crate) fn load(path: &Path) -> Result<Self> {
        let name = path.display();
        let bytes =
            fs::read(path).map_err(|cause| Error::io(format_args!("read {name}"), cause))?;
        let parsed =
            crate::input::decode(bytes, None).and_then(|decoded| Self::parse(&decoded.text));
        parsed.map_err(|error| error.in_file(name))
    }

    fn parse(text: &str) -> Result<Self> {
        let entries: IndexMap<String, toml::Value> = toml::from_str(text).map_err(|cause| {
            Error::input(cause.message()).at_offset(text, cause.span().map_or(0, |span| span.start))
        })?;
        let mut columns = Self::default();
        for (key, value) in entries {
            if folded(&key) == "itemproperties" {
                columns.item_properties = (value.try_into())
                    .map_err(|_| Error::input(format_args!("{key} must be a list of headers")))?;
                continue;
            }
            let is_meant = |title: &str| {
                [folded(&key), folded(&key) + "tag", folded(&key) + "number"]
                    .contains(&folded(title))
            };
            let Some((role, ..)) = REGISTER.iter().find(|(_, title, _)| is_meant(title)) else {
                let keys: Vec<String> = REGISTER
                    .iter()
                    .map(|(_, title, _)| title.replace(' ', "_"))
                    .collect();
                return Err(Error::input(format_args!(
                    "there is no key {key:?}; the keys are {} and item_properties",
                    keys.join(", ")
                )));
            };
            let header = (value.as_str())
                .ok_or_else(|| Error::input(format_args!("{key} must be a header, in quotes")))?;
            let clashes = |(other, name): &(Role, String)| {
                other == role || (!header.is_empty() && folded(name) == folded(header))
            };
            if columns.named.iter().any(clashes) {
                return Err(Error::input(format_args!(
                    "{key} repeats an earlier key or its header"
                )));
            }
            columns.named.push((*role, header.into()));
        }
        Ok(columns)
    }

    /// What a header can be for, and how far down that role's headers it comes.
    pub(super) fn role(&self, kind: Kind, header: &str) -> Option<(Role, usize)> {
        let whole = folded(header);
        let named = self.named.iter().find(|(_, name)| folded(name) == whole);
        if let Some((role, _)) = named.filter(|_| kind == Kind::Register) {
            return Some((*role, 0));
        }
        // A remark may follow, as in "Installed (date)". Such a header gives way to any without one.
        let bare = folded(header.split(['(', '[']).next().unwrap_or_default());
        let is_free = |role: Role| self.named.iter().all(|(named, _)| *named != role);
        [(whole, 0), (bare, 100)]
            .into_iter()
            .find_map(|(wanted, penalty)| {
                let mut known = KNOWN.get(&*wanted)?.iter();
                let (_, role, rank) = known.find(|(of, role, _)| *of == kind && is_free(*role))?;
                Some((*role, rank + penalty))
            })
    }

    pub(super) fn is_of_the_item(&self, header: &str) -> bool {
        let header = folded(header);
        OF_THE_ITEM.split_whitespace().any(|known| known == header)
            || self
                .item_properties
                .iter()
                .any(|name| folded(name) == header)
    }

    /// A header that the user has named and that is not among these, which would go unnoticed.
    pub(super) fn unused(&self, headers: &[String]) -> Option<&str> {
        let named = self
            .named
            .iter()
            .map(|(_, name)| name)
            .chain(&self.item_properties);
        (named.map(String::as_str)).find(|name| {
            !name.is_empty() && headers.iter().all(|header| folded(header) != folded(name))
        })
    }
}
