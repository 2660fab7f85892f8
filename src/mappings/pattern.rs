//! Record patterns: how an entity's attributes lie in Part 21, written much as Part 21 is.

/// One partial entity of a record, as in `GROUP(name, description)`.
/// `A` names an attribute: by its name in a pattern, by its index in a layout.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Part<A = usize> {
    pub(crate) name: String,
    pub(crate) slots: Vec<Slot<A>>,
    /// Written `+NAME`: no subtype of the part before it, so the instance is a complex one.
    pub(crate) sibling: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Slot<A = usize> {
    /// `name`, or `TYPE:name` where the schema wants a typed value.
    Attribute { attribute: A, typed: Option<String> },
    /// `-name`: the model has no place for it.
    Ignored(String),
    /// A reference to a record that only carries attributes of this entity.
    Nested(Part<A>),
    /// `@`: in an attached record, the instance that it is attached to.
    Owner,
}

impl<A> Part<A> {
    /// The same part with every attribute named another way.
    pub(super) fn rename<B, E>(&self, new: &impl Fn(&A) -> Result<B, E>) -> Result<Part<B>, E> {
        let slots = self.slots.iter().map(|slot| {
            Ok(match slot {
                Slot::Attribute { attribute, typed } => Slot::Attribute {
                    attribute: new(attribute)?,
                    typed: typed.clone(),
                },
                Slot::Ignored(name) => Slot::Ignored(name.clone()),
                Slot::Nested(part) => Slot::Nested(part.rename(new)?),
                Slot::Owner => Slot::Owner,
            })
        });
        Ok(Part {
            name: self.name.clone(),
            slots: slots.collect::<Result<_, E>>()?,
            sibling: self.sibling,
        })
    }

    /// This part and those nested in it.
    pub(crate) fn with_nested(&self) -> Vec<&Self> {
        let mut all = vec![self];
        for slot in &self.slots {
            if let Slot::Nested(part) = slot {
                all.extend(part.with_nested());
            }
        }
        all
    }

    /// The attributes that this part carries, at any depth.
    pub(crate) fn attributes(&self) -> impl Iterator<Item = &A> {
        (self.with_nested().into_iter().flat_map(|part| &part.slots)).filter_map(
            |slot| match slot {
                Slot::Attribute { attribute, .. } => Some(attribute),
                _ => None,
            },
        )
    }
}

/// Reads a pattern. `...` stands for `inherited`, and a bare `NAME` for `... NAME()`.
pub(super) fn parse(text: &str, inherited: &[Part<String>]) -> Result<Vec<Part<String>>, String> {
    let mut rest = Cursor(text.trim());
    if !rest.0.is_empty() && rest.0.chars().all(in_word) {
        return parse(&format!("... {text}()"), inherited);
    }
    let mut parts = Vec::new();
    while !rest.0.is_empty() {
        if rest.take("...") {
            parts.extend_from_slice(inherited);
        } else {
            let sibling = rest.take("+");
            let name = rest.word()?;
            rest.expect("(")?;
            parts.push(Part {
                sibling,
                ..rest.part(name, 0)?
            });
        }
    }
    Ok(parts)
}

fn in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    fn take(&mut self, token: &str) -> bool {
        let rest = self.0.strip_prefix(token);
        self.0 = rest.unwrap_or(self.0).trim_start();
        rest.is_some()
    }

    fn expect(&mut self, token: &str) -> Result<(), String> {
        self.take(token)
            .then_some(())
            .ok_or_else(|| format!("expected `{token}` before `{}`", self.0))
    }

    fn word(&mut self) -> Result<&'a str, String> {
        let (word, rest) = self
            .0
            .split_at(self.0.find(|c| !in_word(c)).unwrap_or(self.0.len()));
        self.0 = rest.trim_start();
        (!word.is_empty())
            .then_some(word)
            .ok_or_else(|| format!("expected a name before `{rest}`"))
    }

    /// What follows the opening parenthesis of `name`.
    fn part(&mut self, name: &str, depth: usize) -> Result<Part<String>, String> {
        if depth > 8 {
            return Err("records are nested more than 8 deep".into());
        }
        let mut slots = Vec::new();
        while !self.take(")") {
            if !slots.is_empty() {
                self.expect(",")?;
            }
            slots.push(self.slot(depth)?);
        }
        Ok(Part {
            name: name.to_ascii_uppercase(),
            slots,
            sibling: false,
        })
    }

    fn slot(&mut self, depth: usize) -> Result<Slot<String>, String> {
        if self.take("@") {
            return Ok(Slot::Owner);
        }
        if self.take("-") {
            return Ok(Slot::Ignored(self.word()?.into()));
        }
        let word = self.word()?;
        Ok(if self.take("(") {
            Slot::Nested(self.part(word, depth + 1)?)
        } else if self.take(":") {
            Slot::Attribute {
                attribute: self.word()?.into(),
                typed: Some(word.to_ascii_uppercase()),
            }
        } else {
            Slot::Attribute {
                attribute: word.into(),
                typed: None,
            }
        })
    }
}
