//! Values whose numbers are used again. An operation holds several such numbers, so they are short.

/// It does not mark its free slots, as the `slab` crate does: every step of a die would pay for the look at the mark.
#[derive(Debug)]
pub(super) struct Pool<T> {
    items: Vec<T>,
    free: Vec<u32>,
}

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self { items: Vec::new(), free: Vec::new() }
    }
}

impl<T> Pool<T> {
    #[inline(always)]
    pub fn insert(&mut self, item: T) -> u32 {
        let Some(slot) = self.free.pop() else {
            self.items.push(item);
            return self.items.len() as u32 - 1;
        };
        self[slot] = item;
        slot
    }

    /// Frees a slot. Its value stays there until the next [`Self::insert`].
    #[inline(always)]
    pub fn remove(&mut self, slot: u32) -> &mut T {
        self.free.push(slot);
        &mut self[slot]
    }

    /// The last value of a slot, free or not.
    #[inline(always)]
    pub fn last_in(&self, slot: u32) -> Option<&T> {
        self.items.get(slot as usize)
    }

    #[inline]
    pub fn live(&self) -> usize {
        self.items.len() - self.free.len()
    }
}

impl<T> std::ops::Index<u32> for Pool<T> {
    type Output = T;
    #[inline(always)]
    fn index(&self, slot: u32) -> &T {
        &self.items[slot as usize]
    }
}

impl<T> std::ops::IndexMut<u32> for Pool<T> {
    #[inline(always)]
    fn index_mut(&mut self, slot: u32) -> &mut T {
        &mut self.items[slot as usize]
    }
}
