//! A cache of bounded size, which evicts the least recently used entry.

use std::collections::HashMap;
use std::hash::Hash;

pub(super) struct RecentlyUsed<K, V> {
    /// The cached values, each with the `clock` of its last use.
    entries: HashMap<K, (u64, V)>,
    capacity: usize,
    /// A logical clock, which advances at every hit and every insertion.
    clock: u64,
}

impl<K: Eq + Hash, V: Clone> RecentlyUsed<K, V> {
    pub(super) fn new(capacity: usize) -> Self {
        Self { entries: HashMap::new(), capacity, clock: 0 }
    }

    pub(super) fn get(&mut self, key: &K) -> Option<V> {
        let (last_use, value) = self.entries.get_mut(key)?;
        self.clock += 1;
        *last_use = self.clock;
        Some(value.clone())
    }

    /// Inserts a value. If the cache is then over capacity, evicts and returns the least recently used value.
    pub(super) fn insert(&mut self, key: K, value: V) -> Option<V> {
        self.clock += 1;
        self.entries.insert(key, (self.clock, value));
        let uses = self.entries.values().map(|&(last_use, _)| last_use);
        let oldest = uses.min().filter(|_| self.entries.len() > self.capacity)?;
        let (_, (_, evicted)) =
            self.entries.extract_if(|_, (last_use, _)| *last_use == oldest).next()?;
        Some(evicted)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_has_gone_unused_for_longest_is_evicted() {
        let mut cache = RecentlyUsed::new(2);
        assert_eq!(
            [cache.insert('a', 1), cache.insert('b', 2), cache.get(&'a')],
            [None, None, Some(1)]
        );
        assert_eq!(cache.insert('c', 3), Some(2));
        assert_eq!(['a', 'b', 'c'].map(|key| cache.get(&key)), [Some(1), None, Some(3)]);
    }
}
