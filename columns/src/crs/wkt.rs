//! The syntax that all versions and dialects of WKT share: `KEYWORD[item, item, ...]`.
//!
//! The `proj4wkt` crate also reads WKT, but into PROJ strings, which lose the datum's name. That
//! name is all that tells ETRS89 from NAD83.

#[derive(Clone)]
pub struct Node<'a> {
    keyword: &'a str,
    /// Texts without their quotes, numbers, and child nodes that are not yet parsed.
    items: Vec<&'a str>,
}

impl<'a> Node<'a> {
    /// Reads one level only, so no nesting can exhaust the stack.
    pub fn parse(text: &'a str) -> Self {
        let (keyword, inside) = text.split_once('[').unwrap_or_default();
        let mut items = Vec::new();
        let mut start = 0;
        let mut depth = 0_usize;
        let mut is_quoted = false;
        for (at, byte) in inside.bytes().enumerate() {
            match byte {
                b'"' => is_quoted = !is_quoted,
                _ if is_quoted => {}
                b'[' => depth += 1,
                b']' if depth > 0 => depth -= 1,
                b',' | b']' if depth == 0 => {
                    items.push(inside[start..at].trim().trim_matches('"'));
                    start = at + 1;
                    // Esri writes a system of heights after the end of the main one.
                    if byte == b']' {
                        break;
                    }
                }
                _ => {}
            }
        }
        Self {
            keyword: keyword.trim(),
            items,
        }
    }

    /// Whether its keyword is one of these.
    pub fn is(&self, keywords: &[&str]) -> bool {
        let matches = |keyword: &&str| keyword.eq_ignore_ascii_case(self.keyword);
        keywords.iter().any(matches)
    }

    pub fn name(&self) -> &'a str {
        self.text(0)
    }

    /// The item at a position, or an empty text.
    pub fn text(&self, position: usize) -> &'a str {
        self.items.get(position).copied().unwrap_or_default()
    }

    pub fn number(&self, position: usize) -> Option<f64> {
        let number: f64 = self.text(position).parse().ok()?;
        number.is_finite().then_some(number)
    }

    /// The children that have one of these keywords.
    pub fn children(&self, keywords: &[&str]) -> impl Iterator<Item = Node<'a>> {
        let nodes = self.items.iter().map(|item| Node::parse(item));
        nodes.filter(|node| node.is(keywords))
    }

    pub fn child(&self, keywords: &[&str]) -> Option<Node<'a>> {
        self.children(keywords).next()
    }

    /// The authority and the code that it states for itself.
    pub fn code(&self) -> Option<(&'a str, &'a str)> {
        let id = self.child(&["AUTHORITY", "ID"])?;
        Some((id.text(0), id.text(1)))
    }

    /// The system of x and y, without an added height or a transformation to another system.
    pub fn horizontal(&self) -> Node<'a> {
        let mut node = self.clone();
        // The deepest real case is a bound system, in a compound one, in a bound one.
        for _ in 0..5 {
            let inner = if node.is(&["COMPD_CS", "COMPOUNDCRS"]) {
                node.text(1)
            } else if node.is(&["BOUNDCRS", "SOURCECRS"]) {
                node.text(0)
            } else {
                break;
            };
            node = Node::parse(inner);
        }
        node
    }
}
