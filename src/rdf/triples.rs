//! The form in which a graph passes between the parts of the program.

/// A graph that can be produced piece by piece, in any order and on any thread.
///
/// A piece is N-Triples exactly as Oxigraph writes them (see [`escape_literal`]), a triple a line,
/// so equal triples are equal bytes. No triple occurs twice. The triples of one subject are
/// mostly next to each other.
pub(crate) trait Triples: Sync {
    /// How many pieces there are. Each is a few megabytes at most, as a rule.
    fn pieces(&self) -> usize;

    /// Appends one piece to `out`.
    fn piece(&self, index: usize, out: &mut String);

    /// Prefixes, beyond the well-known ones, that make this graph easier to read.
    fn prefixes(&self) -> Vec<(String, String)>;
}
