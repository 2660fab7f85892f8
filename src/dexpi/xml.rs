//! The XML of a Proteus file as a flat tree. No DTD is read, and no entity but XML's own is expanded.

use std::fmt::Display;
use std::ops::Index;

use compact_str::CompactString;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::{Error, Result};

/// Real files stay below 20.
const MAX_DEPTH: usize = 100;
const ENTITIES: &str = "entities that a DTD declares are never expanded or fetched";

/// An element, by its place in the order of the file.
pub(super) type At = usize;

pub(super) struct Element {
    /// Without a namespace prefix.
    pub(super) name: CompactString,
    pub(super) offset: usize,
    pub(super) parent: Option<At>,
    pub(super) children: Vec<At>,
    attributes: Vec<(CompactString, CompactString)>,
}

impl Element {
    /// An attribute without the blanks around it, unless that leaves nothing.
    pub(super) fn get(&self, name: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(key, _)| key == name)?;
        Some(value.trim()).filter(|value| !value.is_empty())
    }

    pub(super) fn class(&self) -> &str {
        self.get("ComponentClass").unwrap_or(&self.name)
    }
}

pub(super) struct Tree(Vec<Element>);

impl Index<At> for Tree {
    type Output = Element;

    fn index(&self, at: At) -> &Element {
        &self.0[at]
    }
}

impl Tree {
    pub(super) fn parse(text: &str) -> Result<Self> {
        if u32::try_from(text.len()).is_err() {
            return Err(Error::input("a P&ID of 4 GiB or more cannot be read"));
        }
        let fault = |offset: usize, cause: &dyn Display| {
            Error::input(format_args!("the XML cannot be read: {cause}")).at_offset(text, offset)
        };
        let mut reader = Reader::from_str(text);
        let (mut tree, mut open) = (Self(Vec::new()), Vec::<At>::new());
        loop {
            let offset = reader.buffer_position() as usize;
            let event = reader
                .read_event()
                .map_err(|cause| fault(reader.error_position() as usize, &cause))?;
            match &event {
                Event::Start(start) | Event::Empty(start) => {
                    let at = (tree.add(start, offset, &open))
                        .map_err(|error| error.at_offset(text, offset))?;
                    open.extend(matches!(event, Event::Start(_)).then_some(at));
                }
                Event::End(_) => _ = open.pop(),
                Event::GeneralRef(name)
                    if !name.is_char_ref() && resolve_predefined_entity(name).is_none() =>
                {
                    let cause = format_args!("unrecognized entity `{}`", &**name);
                    return Err(fault(offset, &cause).with_help(ENTITIES));
                }
                Event::Text(stray) if open.is_empty() && !stray.trim().is_empty() => {
                    return Err(fault(offset, &"there is text outside <PlantModel>"));
                }
                Event::Eof => {
                    return open
                        .last()
                        .map_or(Ok(()), |at| {
                            let cause = format_args!("the file is cut off in <{}>", tree[*at].name);
                            Err(fault(text.trim_end().len(), &cause))
                        })
                        .map(|()| tree);
                }
                _ => {}
            }
        }
    }

    fn add(&mut self, start: &BytesStart<'_>, offset: usize, open: &[At]) -> Result<At> {
        let (at, name) = (self.0.len(), start.local_name().into_inner());
        if at == 0 && name == "Model" {
            return Err(Error::input("this is a DEXPI 2 file, which cannot be read")
                .with_help("export the P&ID as DEXPI 1.x (Proteus XML)"));
        } else if at > 0 && open.is_empty() {
            return Err(Error::input(format_args!(
                "<{name}> follows the end of <PlantModel>"
            )));
        } else if open.len() >= MAX_DEPTH {
            return Err(Error::input(format_args!(
                "elements are nested more than {MAX_DEPTH} deep"
            )));
        }
        let faulty = |cause: &dyn Display| {
            Error::input(format_args!(
                "an attribute of <{name}> cannot be read: {cause}"
            ))
        };
        let mut attributes = Vec::new();
        for attribute in start.attributes() {
            let attribute = attribute.map_err(|cause| faulty(&cause))?;
            let value = (attribute.normalized_value(XmlVersion::Implicit1_0))
                .map_err(|cause| faulty(&cause).with_help(ENTITIES))?;
            attributes.push((attribute.key.into_inner().into(), value.into()));
        }
        let parent = open.last().copied();
        if let Some(parent) = parent {
            self.0[parent].children.push(at);
        }
        self.0.push(Element {
            name: name.into(),
            offset,
            parent,
            children: Vec::new(),
            attributes,
        });
        Ok(at)
    }

    pub(super) fn all(&self) -> std::ops::Range<At> {
        0..self.0.len()
    }

    pub(super) fn children<'a>(&'a self, at: At, name: &'a str) -> impl Iterator<Item = At> + 'a {
        let all = self[at].children.iter().copied();
        all.filter(move |child| self[*child].name == name)
    }

    /// The element itself, and then those around it.
    pub(super) fn outwards(&self, at: At) -> impl Iterator<Item = At> + '_ {
        std::iter::successors(Some(at), |at| self[*at].parent)
    }
}

/// Whether the root element is that of DEXPI, of either generation.
pub(crate) fn is_dexpi(text: &str) -> bool {
    let mut reader = Reader::from_str(text);
    while text.trim_start().starts_with('<') {
        match reader.read_event() {
            Ok(Event::Start(root) | Event::Empty(root)) => {
                let head = &text[..text.floor_char_boundary(64 << 10)];
                return match root.local_name().into_inner() {
                    "PlantModel" => true,
                    "Model" => head.contains("dexpi.org") || head.contains("Core/EngineeringModel"),
                    _ => false,
                };
            }
            Ok(Event::Eof) | Err(_) => break,
            Ok(_) => {}
        }
    }
    false
}

/// The encoding that a P&ID's XML declaration names. A byte order mark, or UTF-16, speaks for itself.
pub(crate) fn declared_encoding(bytes: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(64 << 10)]);
    if !head.starts_with("<?xml") || !is_dexpi(&head) {
        return None;
    }
    let Ok(Event::Decl(declaration)) = Reader::from_str(&head).read_event() else {
        return None;
    };
    let name = declaration.encoding()?.ok()?.into_owned();
    // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
    (!name.to_ascii_lowercase().starts_with("utf-16")).then_some(name)
}
