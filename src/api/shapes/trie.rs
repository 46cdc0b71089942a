//! A map from ids whose copies share their memory. A copy costs O(1), and a change to a copy makes
//! new nodes along one path of a wide tree.

use std::io;

use triomphe::Arc;

use crate::base::{Buf, Fallible, share};
use crate::file::Writer;

/// The bits of an id that each level of the tree takes.
const BITS: u32 = 4;
const WIDTH: usize = 1 << BITS;

#[derive(Clone, Default)]
enum Node {
    #[default]
    Empty,
    Value(Arc<Buf<u64>>),
    Branch(Arc<[Node; WIDTH]>),
}

/// Maps ids to arrays of words.
#[derive(Clone, Default)]
pub(super) struct Trie {
    root: Node,
    /// The tree has room for the ids of this many bits.
    bits: u32,
}

/// The child that leads to `id`, in a branch whose children each span `bits` bits.
fn digit(id: u32, bits: u32) -> usize {
    (id >> bits) as usize % WIDTH
}

impl Trie {
    fn has_room_for(&self, id: u32) -> bool {
        u64::from(id) >> self.bits == 0
    }

    #[inline]
    pub fn get(&self, id: u32) -> Option<&[u64]> {
        let mut node = &self.root;
        let mut bits = self.bits;
        loop {
            match node {
                Node::Empty => return None,
                Node::Value(words) => return self.has_room_for(id).then_some(words),
                Node::Branch(children) => {
                    bits -= BITS;
                    node = &children[digit(id, bits)];
                }
            }
        }
    }

    /// Sets the value of `id`. On failure the map is as it was.
    pub fn insert(&mut self, id: u32, value: Buf<u64>) -> Fallible {
        while !self.has_room_for(id) {
            if !matches!(self.root, Node::Empty) {
                let mut children: [Node; WIDTH] = Default::default();
                children[0] = self.root.clone();
                self.root = Node::Branch(share(children)?);
            }
            self.bits += BITS;
        }
        let mut node = &mut self.root;
        for bits in (0..self.bits).step_by(BITS as usize).rev() {
            node = &mut node.own_children()?[digit(id, bits)];
        }
        *node = Node::Value(share(value)?);
        Ok(())
    }

    /// The first id from `from` on that has a value.
    pub fn next_id(&self, from: u32) -> Option<u32> {
        self.root
            .next_id(0, self.bits, from.into())
            .map(|id| id as u32)
    }

    /// The ids whose values the two maps do not share, in order. It skips the nodes that they do.
    pub fn differences(&self, other: &Self) -> Fallible<Buf<u32>> {
        let mut ids = Buf::default();
        let bits = self.bits.max(other.bits);
        Subtree::of(self).add_differences(Subtree::of(other), 0, bits, &mut ids)?;
        Ok(ids)
    }

    /// Tells a writer that measures memory of every node and value.
    pub fn measure(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.root.measure(writer)
    }
}

/// A node with the bits of an id that it spans. It can stand in for a node that spans more, and has
/// nothing else below it.
#[derive(Clone, Copy)]
struct Subtree<'a> {
    node: &'a Node,
    bits: u32,
}

impl<'a> Subtree<'a> {
    fn of(trie: &'a Trie) -> Self {
        Self {
            node: &trie.root,
            bits: trie.bits,
        }
    }

    /// One of the children, each of which spans `bits` bits.
    fn child(self, digit: usize, bits: u32) -> Self {
        match self.node {
            _ if self.bits <= bits && digit == 0 => self,
            Node::Branch(children) if self.bits > bits => Self {
                node: &children[digit],
                bits,
            },
            _ => Self {
                node: &Node::Empty,
                bits,
            },
        }
    }

    /// The two span `bits` bits of ids from `first` on.
    fn add_differences(self, other: Self, first: u32, bits: u32, ids: &mut Buf<u32>) -> Fallible {
        let is_shared = match (self.node, other.node) {
            (Node::Empty, Node::Empty) => true,
            (Node::Value(ours), Node::Value(theirs)) => Arc::ptr_eq(ours, theirs),
            (Node::Branch(ours), Node::Branch(theirs)) => Arc::ptr_eq(ours, theirs),
            _ => false,
        };
        if is_shared {
            return Ok(());
        }
        let Some(bits) = bits.checked_sub(BITS) else {
            return ids.push(first);
        };
        (0..WIDTH).try_for_each(|digit| {
            let first = first + ((digit as u32) << bits);
            let ours = self.child(digit, bits);
            ours.add_differences(other.child(digit, bits), first, bits, ids)
        })
    }
}

impl Node {
    /// The children of a branch, which is made or copied so that no other map has it.
    fn own_children(&mut self) -> Fallible<&mut [Node; WIDTH]> {
        match self {
            Self::Branch(children) if children.is_unique() => {}
            Self::Branch(children) => *children = share((**children).clone())?,
            _ => *self = Self::Branch(share(Default::default())?),
        }
        let Self::Branch(children) = self else {
            unreachable!("the node was just made a branch");
        };
        Ok(Arc::get_mut(children).expect("the branch was just made unique"))
    }

    /// As `Trie::next_id`, in a node that spans `bits` bits of ids from `first` on.
    fn next_id(&self, first: u64, bits: u32, from: u64) -> Option<u64> {
        if from >= first + (1 << bits) {
            return None;
        }
        match self {
            Self::Empty => None,
            Self::Value(_) => Some(first),
            Self::Branch(children) => (0..).zip(children.iter()).find_map(|(digit, child)| {
                child.next_id(first + (digit << (bits - BITS)), bits - BITS, from)
            }),
        }
    }

    fn measure(&self, writer: &mut dyn Writer) -> io::Result<()> {
        match self {
            Self::Value(words) if writer.enters(words.as_ptr().addr()) => {
                writer.overhead(size_of::<Buf<u64>>());
                writer.array(bytemuck::cast_slice(words))
            }
            Self::Branch(children) if writer.enters(children.as_ptr().addr()) => {
                writer.overhead(size_of::<[Node; WIDTH]>());
                children.iter().try_for_each(|child| child.measure(writer))
            }
            _ => Ok(()),
        }
    }
}
