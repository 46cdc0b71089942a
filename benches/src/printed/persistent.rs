//! A partially persistent linked list, by node copying: O(1) space per change and O(1) time per
//! step in any version.

const NONE: u32 = u32::MAX;

/// A list node with room for one later change of its successor.
#[derive(Clone, Copy)]
pub struct Cell {
    id: u32,
    next: u32,
    changed_at: u32,
    next_since: u32,
}

/// The list as it stood after some change.
#[derive(Clone, Copy)]
pub struct Version {
    head: u32,
    time: u32,
}

impl Version {
    pub fn ids(self, cells: &[Cell]) -> impl Iterator<Item = u32> {
        let next = move |cell: &&Cell| {
            cells.get(if cell.changed_at <= self.time {
                cell.next_since
            } else {
                cell.next
            } as usize)
        };
        std::iter::successors(cells.get(self.head as usize), next).map(|cell| cell.id)
    }
}

/// Where an id stands in the newest version.
#[derive(Clone, Copy)]
struct Place {
    cell: u32,
    previous: u32,
    next: u32,
}

pub struct PersistentList {
    pub cells: Vec<Cell>,
    places: Vec<Place>,
    first: u32,
    time: u32,
}

impl PersistentList {
    /// An empty list for the ids below `ids`.
    pub fn new(ids: usize) -> Self {
        let places = vec![
            Place {
                cell: NONE,
                previous: NONE,
                next: NONE
            };
            ids
        ];
        Self {
            cells: Vec::new(),
            places,
            first: NONE,
            time: 0,
        }
    }

    pub fn version(&self) -> Version {
        Version {
            head: self.cell_of(self.first),
            time: self.time,
        }
    }

    fn cell_of(&self, id: u32) -> u32 {
        self.places
            .get(id as usize)
            .map_or(NONE, |place| place.cell)
    }

    fn new_cell(&mut self, id: u32, next: u32) -> u32 {
        self.cells.push(Cell {
            id,
            next,
            changed_at: NONE,
            next_since: NONE,
        });
        self.cells.len() as u32 - 1
    }

    pub fn insert(&mut self, id: u32) {
        self.time += 1;
        let cell = self.new_cell(id, self.cell_of(self.first));
        self.places[id as usize] = Place {
            cell,
            previous: NONE,
            next: self.first,
        };
        if let Some(first) = self.places.get_mut(self.first as usize) {
            first.previous = id;
        }
        self.first = id;
    }

    pub fn remove(&mut self, id: u32) {
        self.time += 1;
        let Place {
            mut previous, next, ..
        } = self.places[id as usize];
        if let Some(after) = self.places.get_mut(next as usize) {
            after.previous = previous;
        }
        *self
            .places
            .get_mut(previous as usize)
            .map_or(&mut self.first, |before| &mut before.next) = next;

        // A cell that has used its one change is copied, which changes the cell before it in turn.
        let mut successor = self.cell_of(next);
        while let Some(&place) = self.places.get(previous as usize) {
            let cell = &mut self.cells[place.cell as usize];
            if cell.changed_at == NONE {
                (cell.changed_at, cell.next_since) = (self.time, successor);
                return;
            }
            successor = self.new_cell(previous, successor);
            self.places[previous as usize].cell = successor;
            previous = place.previous;
        }
    }
}
