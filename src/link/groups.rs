//! Things in disjoint groups, which only grow.

#[derive(Clone)]
pub(super) struct Groups {
    group_of: Vec<usize>,
    members: Vec<Vec<usize>>,
}

impl Groups {
    pub(super) fn new(count: usize) -> Self {
        Self {
            group_of: (0..count).collect(),
            members: (0..count).map(|thing| vec![thing]).collect(),
        }
    }

    pub(super) fn of(&self, thing: usize) -> usize {
        self.group_of[thing]
    }

    /// The thing's group, itself included.
    pub(super) fn with(&self, thing: usize) -> &[usize] {
        &self.members[self.of(thing)]
    }

    pub(super) fn join(&mut self, a: usize, b: usize) {
        let mut both = [self.of(a), self.of(b)];
        both.sort_by_key(|&group| self.members[group].len());
        let [smaller, larger] = both;
        if smaller != larger {
            for thing in std::mem::take(&mut self.members[smaller]) {
                self.group_of[thing] = larger;
                self.members[larger].push(thing);
            }
        }
    }
}
