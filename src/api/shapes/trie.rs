//! A map from ids whose copies share their memory. A copy costs O(1), and a change to it copies one path of a wide tree.

use std::sync::Arc;

const BITS: u32 = 6;
const WIDTH: usize = 1 << BITS;

#[derive(Clone)]
enum Node<T> {
    Empty,
    Leaf(Arc<[Option<T>; WIDTH]>),
    Branch(Arc<[Node<T>; WIDTH]>),
}

#[derive(Clone)]
pub(super) struct Trie<T> {
    root: Node<T>,
    /// How many of an id's bits the levels below the root take.
    shift: u32,
}

fn digit(id: u32, shift: u32) -> usize {
    (id >> shift) as usize % WIDTH
}

impl<T: Clone> Trie<T> {
    pub fn new() -> Self {
        Self {
            root: Node::Empty,
            shift: 0,
        }
    }

    fn reaches(&self, id: u32) -> bool {
        ((id >> self.shift) as usize) < WIDTH
    }

    #[inline]
    pub fn get(&self, id: u32) -> Option<&T> {
        let (mut node, mut shift) = (self.reaches(id).then_some(&self.root)?, self.shift);
        loop {
            match node {
                Node::Empty => return None,
                Node::Leaf(values) => return values[digit(id, 0)].as_ref(),
                Node::Branch(children) => {
                    (node, shift) = (&children[digit(id, shift)], shift - BITS)
                }
            }
        }
    }

    /// Sets or removes a value, and gives the one before.
    #[inline]
    pub fn replace(&mut self, id: u32, value: Option<T>) -> Option<T> {
        if value.is_none() {
            self.get(id)?;
        }
        std::mem::replace(&mut self.leaf_mut(id)[digit(id, 0)], value)
    }

    /// Hands `edit` each item with the place of its id. Ids that follow each other share one descent.
    pub fn edit_each<U>(
        &mut self,
        items: impl Iterator<Item = (u32, U)>,
        mut edit: impl FnMut(&mut Option<T>, u32, U),
    ) {
        let mut items = items.peekable();
        while let Some(&(first, _)) = items.peek() {
            let leaf = self.leaf_mut(first);
            while let Some((id, item)) = items.next_if(|(id, _)| id >> BITS == first >> BITS) {
                edit(&mut leaf[digit(id, 0)], id, item);
            }
        }
    }

    /// The leaf that holds `id`, made or copied so that no other trie has it.
    fn leaf_mut(&mut self, id: u32) -> &mut [Option<T>; WIDTH] {
        while !self.reaches(id) {
            let mut children = [const { Node::Empty }; WIDTH];
            std::mem::swap(&mut children[0], &mut self.root);
            (self.root, self.shift) = (Node::Branch(Arc::new(children)), self.shift + BITS);
        }
        let (mut node, mut shift) = (&mut self.root, self.shift);
        loop {
            match node {
                Node::Empty if shift == 0 => *node = Node::Leaf(Arc::new([const { None }; WIDTH])),
                Node::Empty => *node = Node::Branch(Arc::new([const { Node::Empty }; WIDTH])),
                Node::Leaf(values) => return Arc::make_mut(values),
                Node::Branch(children) => {
                    (node, shift) = (&mut Arc::make_mut(children)[digit(id, shift)], shift - BITS)
                }
            }
        }
    }

    /// The ids in order, with their values.
    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        let mut pending = vec![(&self.root, 0)];
        let leaves = std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    (Node::Empty, _) => {}
                    (Node::Leaf(values), prefix) => return Some((values, prefix)),
                    (Node::Branch(children), prefix) => {
                        pending.extend(
                            (0..WIDTH)
                                .rev()
                                .map(|digit| (&children[digit], prefix << BITS | digit as u32)),
                        );
                    }
                }
            }
        });
        leaves.flat_map(|(values, prefix)| {
            values
                .iter()
                .zip(0..)
                .filter_map(move |(value, digit)| Some((prefix << BITS | digit, value.as_ref()?)))
        })
    }
}
