//! A map that knows which key was used longest ago. Every operation takes constant time.

use std::hash::Hash;

use rustc_hash::FxHashMap;

const NONE: u32 = u32::MAX;

#[derive(Debug)]
struct Node<K, V> {
    key: K,
    value: V,
    older: u32,
    newer: u32,
}

#[derive(Debug)]
pub(crate) struct Lru<K, V> {
    slots: FxHashMap<K, u32>,
    nodes: Vec<Node<K, V>>,
    free: Vec<u32>,
    oldest: u32,
    newest: u32,
}

impl<K, V> Default for Lru<K, V> {
    fn default() -> Self {
        Self { slots: FxHashMap::default(), nodes: Vec::new(), free: Vec::new(), oldest: NONE, newest: NONE }
    }
}

impl<K: Copy + Eq + Hash, V: Copy> Lru<K, V> {
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// Looks without counting as a use.
    pub fn get(&self, key: K) -> Option<V> {
        self.slots.get(&key).map(|&slot| self.nodes[slot as usize].value)
    }

    /// Sets a key's value, and makes it the newest.
    pub fn insert(&mut self, key: K, value: V) {
        self.remove(key);
        let node = Node { key, value, older: self.newest, newer: NONE };
        let slot = self.free.pop().unwrap_or(self.nodes.len() as u32);
        match self.nodes.get_mut(slot as usize) {
            Some(reused) => *reused = node,
            None => self.nodes.push(node),
        }
        *self.nodes.get_mut(self.newest as usize).map_or(&mut self.oldest, |node| &mut node.newer) = slot;
        self.newest = slot;
        self.slots.insert(key, slot);
    }

    pub fn remove(&mut self, key: K) -> Option<V> {
        let slot = self.slots.remove(&key)?;
        let Node { value, older, newer, .. } = self.nodes[slot as usize];
        *self.nodes.get_mut(older as usize).map_or(&mut self.oldest, |node| &mut node.newer) = newer;
        *self.nodes.get_mut(newer as usize).map_or(&mut self.newest, |node| &mut node.older) = older;
        self.free.push(slot);
        Some(value)
    }

    pub fn oldest(&self) -> Option<(K, V)> {
        self.nodes.get(self.oldest as usize).map(|node| (node.key, node.value))
    }

    pub fn pop_oldest(&mut self) -> Option<(K, V)> {
        let key = self.nodes.get(self.oldest as usize)?.key;
        self.remove(key).map(|value| (key, value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_leave_in_order_of_last_use() {
        let mut lru = Lru::default();
        [1, 2, 3, 4, 1].into_iter().zip(10..).for_each(|(key, value)| lru.insert(key, value));
        assert_eq!((lru.remove(3), lru.get(2), lru.len()), (Some(12), Some(11), 3));
        assert_eq!(std::iter::from_fn(|| lru.pop_oldest()).collect::<Vec<_>>(), [(2, 11), (4, 13), (1, 14)]);
    }
}
